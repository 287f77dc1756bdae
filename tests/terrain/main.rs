//! Building ground, reading and drawing terrain files, and the command line.

#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, reason = "some helpers serve only the command line's tests")
)]

mod art;
mod cases;
#[cfg(feature = "cli")]
mod command_line;
mod extremes;
mod files;
mod ground;
mod hills;
mod level;
#[cfg(feature = "cli")]
mod level_cases;
mod level_properties;
mod overlay;
mod painting;
mod real_levels;
mod repairs;
mod scenery;
mod snapping;
mod support;
mod ties;
mod voxels;
#[cfg(feature = "cli")]
mod wave_commands;
