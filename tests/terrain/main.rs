//! Building ground, reading and drawing terrain files, and the command line.

mod art;
mod cases;
mod command_line;
mod extremes;
mod files;
mod ground;
mod hills;
mod level;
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
mod wave_commands;
