//! Loads a map from the arguments that all commands share.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use bevy_weighted_path::{CostTable, DVec3, GeoProjection, Geometry, MapPoint, TerrainFile, WeightedMap};

use crate::cost_names;
use crate::import::ImportFlags;
use crate::input::{error_in, parse_cost, parse_not_negative, read, read_json, read_referred};
use crate::output::print_diagnostic;
use crate::point::Point;

/// What every command takes.
#[derive(clap::Args)]
pub struct Common {
    /// A terrain file, or a glTF, GLB, OBJ, Tiled, LDtk, GeoJSON or Moving AI file, or an image or heightmap.
    pub file: PathBuf,
    /// Set a terrain's cost, as NAME=6 or NAME=blocked. The name * stands for every terrain without one,
    /// and water* for those that start with water.
    /// Can be repeated, and overrides --costs.
    #[arg(long = "cost", value_name = "NAME=COST", value_parser = parse_cost, allow_hyphen_values = true)]
    overrides: Vec<(String, Option<f64>)>,
    /// Read costs that override the terrain's own, as in {"mud": 6, "wall": null}.
    #[arg(long, value_name = "FILE")]
    costs: Option<PathBuf>,
    /// Keep this far from blocked ground and from the map's edge.
    #[arg(long, value_name = "R", value_parser = parse_not_negative, allow_hyphen_values = true)]
    #[arg(default_value = "0")]
    pub radius: f64,
    /// Print JSON, a line for each answer.
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    import: ImportFlags,
}

/// A file whose ground is built.
pub struct BuiltFile {
    /// The file, with its costs overridden by those on the command line.
    pub file: TerrainFile,
    pub geometry: Geometry,
    has_own_costs: bool,
}

pub struct Loaded {
    pub map: WeightedMap,
    pub costs: CostTable,
    projection: Option<GeoProjection>,
}

impl Common {
    pub fn load(&self) -> Result<Loaded, String> {
        let source = self.read()?;
        let costs = source.file.costs().clone();
        let uncosted = source.uncosted();
        self.price(source, costs).map_err(|cause| match &uncosted[..] {
            [] => cause,
            names => format!("{cause}. Give --cost NAME=6, or --cost '*=1' for all of: {}", names.join(", ")),
        })
    }

    /// Makes the map, and gives a cost of 1 to any terrain that has none. The exception is a terrain file
    /// that lists costs of its own, where a missing cost is still an error.
    pub fn price_leniently(&self, source: BuiltFile) -> Result<Loaded, String> {
        let costs = source.file.costs().clone();
        let is_terrain_file = || read(&self.file).is_ok_and(|bytes| TerrainFile::from_slice(&bytes).is_ok());
        if source.uncosted().is_empty() || source.has_own_costs && is_terrain_file() {
            self.price(source, costs)
        } else {
            self.price(source, costs.with_fallback(1.0))
        }
    }

    fn price(&self, BuiltFile { file, geometry, .. }: BuiltFile, costs: CostTable) -> Result<Loaded, String> {
        let map = WeightedMap::with_radius(geometry, &costs, self.radius).map_err(error_in(&self.file))?;
        let map = map.with_slope_cost(file.slope_cost().unwrap_or(1.0)).map_err(error_in(&self.file))?;
        let map = map.with_links(file.links().iter().copied()).map_err(error_in(&self.file))?;
        for link in map.unused_links() {
            print_diagnostic(
                "warning",
                &format!("link {link} has an end that is not on walkable ground, and is not used"),
            );
        }
        Ok(Loaded { map, costs, projection: file.projection() })
    }

    pub fn read(&self) -> Result<BuiltFile, String> {
        let bytes = read(&self.file).map_err(error_in(&self.file))?;
        let folder = self.file.parent().unwrap_or(Path::new(""));
        let name = self.file.to_string_lossy();
        let options = self.import.options()?;
        // The user names the colour map, so it may be a pipe.
        let read_other = |path: &str| match &options.colour_map {
            Some(colour_map) if colour_map == path => read(Path::new(path)),
            _ => read_referred(&folder.join(path)),
        };
        let file = TerrainFile::import(&name, &bytes, &options, read_other).map_err(error_in(&self.file))?;
        file.warnings().iter().for_each(|warning| print_diagnostic("warning", warning));
        drop(bytes);

        let mut given = match &self.costs {
            Some(path) => read_json(path, r#"costs look like {"mud": 6, "wall": null}"#)?,
            None => CostTable::new(),
        };
        let geometry = file.ground().build().map_err(error_in(&self.file))?;
        self.overrides.iter().for_each(|(name, cost)| given.set(name, *cost));
        let has_own_costs = file.costs().iter().next().is_some();
        let costs = file.costs().clone().overridden_by(&given);
        let mut known = terrains(&geometry);
        let copies = cost_names::missed_copies(&costs, &known);
        known.extend(file.costs().iter().map(|(name, _)| name));
        // A terrain that a flag names is no mistake, even if no ground has it.
        let in_flags = options.legend.values().chain(&options.channels).chain(&options.background);
        known.extend(in_flags.chain(&options.steep_terrain).map(String::as_str));
        for warning in cost_names::unmatched(&given, &known).iter().chain(&copies) {
            print_diagnostic("warning", warning);
        }
        Ok(BuiltFile { file: file.with_costs(costs), geometry, has_own_costs })
    }
}

impl BuiltFile {
    /// The terrains that have no cost.
    pub fn uncosted(&self) -> Vec<String> {
        let names = terrains(&self.geometry).into_iter();
        names.filter(|name| !self.file.costs().covers(name)).map(String::from).collect()
    }
}

fn terrains(geometry: &Geometry) -> BTreeSet<&str> {
    let mut names = BTreeSet::new();
    names.extend(geometry.faces().flat_map(|face| face.terrains()));
    names
}

impl Loaded {
    pub fn prepare_hubs(&mut self) {
        self.map = self.map.with_hubs();
        if !self.map.has_hubs() {
            print_diagnostic(
                "warning",
                "hubs would not help on this map, or would take too much memory, so it has none",
            );
        }
    }

    /// Converts a point that the user gave, which may be a longitude and a latitude, to map coordinates.
    pub fn to_map(&self, point: Point) -> MapPoint {
        let plan = self.projection.map_or(point.xy, |projection| projection.to_metres(point.xy));
        point.z.map_or(plan.into(), |z| plan.extend(z).into())
    }

    /// Converts a point from map coordinates to the file's coordinates.
    pub fn to_file(&self, point: DVec3) -> Point {
        let xy =
            self.projection.map_or(point.truncate(), |projection| projection.to_degrees(point.truncate()));
        Point { xy, z: self.map.geometry().has_height().then_some(point.z) }
    }
}
