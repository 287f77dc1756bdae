//! Reading each file format.

mod command_line;
mod costs;
mod geojson;
mod gltf;
mod heightmaps;
mod images;
mod ldtk;
mod moving_ai;
mod obj;
mod samples;
mod support;
mod terrain_file;
mod tiled_layout;
mod tiled_names;
mod tiled_walls;
