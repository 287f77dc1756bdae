//! The plugin in headless apps, stepped by hand.

mod agents;
mod areas;
mod assets;
mod bad_input;
mod crowds;
mod formats;
mod frame;
mod game;
mod gizmos;
mod goals;
mod ground;
mod kinds;
mod levels;
mod links;
mod meshes;
mod pursuit;
mod replanning;
mod sample;
mod scenes;
mod schedule;
mod searches;
mod steering;
mod storm;
mod surveys;
mod updates;
