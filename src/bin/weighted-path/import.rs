//! The options of the file formats.

use std::path::{self, PathBuf};

use bevy_weighted_path::{ImageKind, ImportOptions};

use crate::input::{error_in, parse_finite, parse_not_negative};

#[derive(clap::Args)]
pub struct ImportFlags {
    /// Read only this layer or object. Can be repeated.
    #[arg(long, value_name = "NAME", help_heading = LEVELS)]
    only: Vec<String>,
    /// Leave out this layer or object. Can be repeated.
    #[arg(long, value_name = "NAME", help_heading = LEVELS)]
    skip: Vec<String>,
    /// Read this LDtk level or world, or this glTF scene.
    #[arg(long, value_name = "NAME", help_heading = LEVELS)]
    level: Option<String>,
    /// Read only the LDtk levels at this world depth.
    #[arg(long, value_name = "N", allow_hyphen_values = true, help_heading = LEVELS)]
    depth: Option<i32>,
    /// Name terrains by this GeoJSON, Tiled or glTF property. Can be repeated.
    #[arg(long = "property", value_name = "NAME", help_heading = LEVELS)]
    properties: Vec<String>,
    /// Block what Tiled or LDtk marks as solid: collision shapes, and properties such as collides.
    #[arg(long, help_heading = LEVELS)]
    walls: bool,
    /// Give this terrain to whatever a flat map leaves empty, within its bounds.
    #[arg(long, value_name = "NAME", help_heading = LEVELS)]
    background: Option<String>,
    /// The width of a line that has none [default: 4 in GeoJSON; Tiled's are left out]
    #[arg(long, value_name = "WIDTH", help_heading = LEVELS)]
    line_width: Option<f64>,
    /// The GeoJSON coordinates are lengths, not longitude and latitude.
    #[arg(long, help_heading = LEVELS)]
    planar: bool,

    /// Name terrains after objects, even if they have materials.
    #[arg(long, help_heading = MESHES)]
    object_names: bool,
    /// The glTF or OBJ file has z up, rather than y.
    #[arg(long, help_heading = MESHES)]
    z_up: bool,
    /// Join ground that differs in height by up to this.
    #[arg(long, value_name = "HEIGHT", value_parser = parse_not_negative, help_heading = MESHES)]
    step_height: Option<f64>,
    /// Leave out ground that has less room above it than this.
    #[arg(long, value_name = "HEIGHT", value_parser = parse_not_negative, help_heading = MESHES)]
    headroom: Option<f64>,
    /// The steepest walkable slope; 90 turns the limit off.
    #[arg(long, value_name = "DEGREES", value_parser = parse_not_negative, help_heading = MESHES)]
    slope_limit: Option<f64>,
    /// Give this terrain to steeper faces, rather than leave them out.
    #[arg(long, value_name = "NAME", help_heading = MESHES)]
    steep_terrain: Option<String>,
    /// Find the ground with voxels of this size [default: only if the level has a flaw]
    #[arg(long, value_name = "CELL", allow_hyphen_values = true, help_heading = MESHES)]
    voxels: Option<f64>,
    /// Find the ground by the exact rules, whatever flaws the level has.
    #[arg(long, conflicts_with = "voxels", help_heading = MESHES)]
    exact: bool,
    /// The mesh is a baked navmesh: all of it is walkable, as it is.
    #[arg(long, conflicts_with_all = ["voxels", "exact"], help_heading = MESHES)]
    navmesh: bool,
    /// Vertices this near are one [default: about a millionth of the terrain's diagonal]
    #[arg(long, value_name = "DISTANCE", value_parser = parse_not_negative, allow_hyphen_values = true)]
    #[arg(help_heading = MESHES)]
    weld: Option<f64>,
    /// Search a simpler surface, within this of the ground's height. Paths still lie on the true ground.
    #[arg(long, value_name = "HEIGHT", value_parser = parse_not_negative, allow_hyphen_values = true)]
    #[arg(help_heading = MESHES)]
    height_tolerance: Option<f64>,
    /// Count height this many times in a path's length [default: 1]
    #[arg(long, value_name = "K", value_parser = parse_finite, allow_hyphen_values = true)]
    #[arg(help_heading = MESHES)]
    slope_cost: Option<f64>,

    /// What the pixels mean: heights, terrain-rgb, terrarium, colours or splat [default: their colours tell]
    #[arg(long, value_name = "KIND", value_parser = parse_kind, help_heading = IMAGES)]
    image: Option<ImageKind>,
    /// The distance from one pixel to the next [default: 1, or 30 for Terrain-RGB and Terrarium, or a GeoTIFF's]
    #[arg(long, value_name = "LENGTH", help_heading = IMAGES)]
    cell_size: Option<f64>,
    /// The heights of black and white [default: 0 and a tenth of the longer side]
    #[arg(long, value_name = "LOW,HIGH", value_parser = parse_range, allow_hyphen_values = true)]
    #[arg(help_heading = IMAGES)]
    height_range: Option<[f64; 2]>,
    /// How far the ground may lie above or below a pixel [default: 1% of the span of heights]
    #[arg(long, value_name = "HEIGHT", help_heading = IMAGES)]
    max_error: Option<f64>,
    /// Stretch this image of terrains over the heightmap.
    #[arg(long, alias = "color-map", value_name = "FILE", help_heading = IMAGES)]
    colour_map: Option<PathBuf>,
    /// Name a colour's terrain, as 3070ff=water. Can be repeated. A pixel takes the nearest.
    #[arg(long, value_name = "COLOUR=NAME", value_parser = parse_legend, help_heading = IMAGES)]
    legend: Vec<(String, String)>,
    /// Name the terrains in a splat map's red, green, blue and alpha, as grass,rock,sand.
    #[arg(long, value_name = "NAMES", value_delimiter = ',', help_heading = IMAGES)]
    channels: Vec<String>,
    /// The number of heights in a row of a raw heightmap [default: it is square]
    #[arg(long, value_name = "N", help_heading = IMAGES)]
    raw_width: Option<u32>,
}

const LEVELS: &str = "Layers, levels and properties";
const MESHES: &str = "Meshes";
const IMAGES: &str = "Images";

impl ImportFlags {
    pub fn options(&self) -> Result<ImportOptions, String> {
        let mut options = ImportOptions::default();
        options.only.clone_from(&self.only);
        options.skip.clone_from(&self.skip);
        options.level.clone_from(&self.level);
        options.depth = self.depth;
        options.properties.clone_from(&self.properties);
        options.background.clone_from(&self.background);
        options.line_width = self.line_width;
        options.walls = self.walls;
        options.channels.clone_from(&self.channels);
        options.raw_width = self.raw_width;
        options.planar = self.planar;
        options.object_names = self.object_names;
        options.z_up = self.z_up;
        options.step_height = self.step_height;
        options.headroom = self.headroom;
        options.slope_limit_degrees = self.slope_limit;
        options.steep_terrain.clone_from(&self.steep_terrain);
        options.voxels = self.voxels;
        options.exact = self.exact;
        options.navmesh = self.navmesh;
        options.weld_distance = self.weld;
        options.height_tolerance = self.height_tolerance;
        options.slope_cost = self.slope_cost;
        options.image = self.image;
        options.cell_size = self.cell_size;
        options.height_range = self.height_range;
        options.max_error = self.max_error;
        options.legend.extend(self.legend.iter().cloned());
        if let Some(file) = &self.colour_map {
            // The library would resolve a relative path from the heightmap's folder, not the current one.
            options.colour_map = Some(path::absolute(file).map_err(error_in(file))?.to_string_lossy().into());
        }
        Ok(options)
    }
}

fn parse_kind(text: &str) -> Result<ImageKind, String> {
    serde_json::from_value(text.replace("colors", "colours").into()).map_err(|error| error.to_string())
}

fn parse_range(text: &str) -> Result<[f64; 2], String> {
    let (low, high) = text.split_once(',').ok_or("write LOW,HIGH")?;
    Ok([parse_finite(low)?, parse_finite(high)?])
}

fn parse_legend(text: &str) -> Result<(String, String), String> {
    let (colour, name) = text.split_once('=').ok_or("write COLOUR=NAME, as in 3070ff=water")?;
    Ok((colour.into(), name.into()))
}
