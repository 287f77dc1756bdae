//! The keys of a terrain file, and the rules among them.

use std::collections::BTreeMap;

use glam::DVec2;
use serde::{Deserialize, Serialize};
use serde_json::Number;

use super::junctions::Junctions;
use super::shapes::{WrittenLink, stacked};
use super::{Mesh, Polygon, Rules, parse_json};
use crate::formats::error::{Result, malformed};
use crate::formats::point::Point;
use crate::formats::projection::{is_on_the_globe, unwrap_longitude};
use crate::formats::{GeoProjection, TerrainFileError, limits};
use crate::query::Link;
use crate::subdivision::{CostTable, check_slope_cost};
use crate::terrain::Ground;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a terrain file: an object with \"version\", \"costs\" and ground")]
pub(crate) struct Document {
    /// The address of a JSON Schema, for text editors. It is kept, but not otherwise used.
    #[serde(rename = "$schema", skip_serializing_if = "Option::is_none")]
    pub schema: Option<String>,
    pub version: Number,
    #[serde(default)]
    pub costs: CostTable,
    /// If this is set, every point in the file is a longitude and a latitude.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub geographic_origin: Option<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub level_rules: Option<Rules>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weld_distance: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub height_tolerance: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slope_cost: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mesh: Option<Mesh>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grid: Option<Grid>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub regions: Option<Vec<Polygon>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub areas: Option<Vec<Polygon>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub links: Option<Vec<WrittenLink>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a grid: an object with \"legend\" and \"rows\"")]
pub(crate) struct Grid {
    #[serde(deserialize_with = "crate::unique_keys::deserialize")]
    pub legend: BTreeMap<char, String>,
    pub rows: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cell_size: Option<f64>,
}

impl Default for Document {
    fn default() -> Self {
        Self {
            schema: None,
            version: 1.into(),
            costs: CostTable::new(),
            geographic_origin: None,
            level_rules: None,
            weld_distance: None,
            height_tolerance: None,
            slope_cost: None,
            mesh: None,
            grid: None,
            regions: None,
            areas: None,
            links: None,
        }
    }
}

impl Document {
    pub fn read(bytes: &[u8]) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            version: Number,
        }
        parse_json(bytes).or_else(|error| {
            // A file of another version may have other keys, so report the version, not the parse error.
            if let Ok(Versioned { version }) = parse_json(bytes) {
                check_version(&version)?;
            }
            Err(error)
        })
    }

    pub(super) fn validate(&self) -> Result<()> {
        check_version(&self.version)?;
        let Self { mesh, grid, regions, .. } = self;
        let grounds =
            [mesh.is_some(), grid.is_some(), regions.is_some()].map(usize::from).iter().sum::<usize>();
        if grounds != 1 {
            return Err(malformed(format!(
                "a terrain file needs exactly one of \"mesh\", \"grid\" and \"regions\", but this has {grounds}"
            )));
        }
        if self.level_rules.is_some() && mesh.is_none() {
            return Err(malformed("\"level_rules\" go only with a \"mesh\""));
        }
        if self.level_rules.as_ref().is_some_and(|rules| rules.exact && rules.voxels.is_some()) {
            return Err(malformed("\"level_rules\" can have \"exact\" or \"voxels\", but not both"));
        }
        if self.geographic_origin.is_some() && regions.is_none() {
            return Err(malformed("\"geographic_origin\" goes only with \"regions\""));
        }
        if let Some(height) = self.height_tolerance.filter(|&height| !(height.is_finite() && height >= 0.0)) {
            return Err(malformed(crate::TerrainError::InvalidHeightTolerance(height)));
        }
        self.slope_cost.into_iter().try_for_each(check_slope_cost).map_err(malformed)?;
        mesh.iter().try_for_each(Mesh::validate)?;
        grid.iter().try_for_each(Grid::check_size)?;
        for (index, region) in regions.iter().flatten().enumerate() {
            region.validate("region", index)?;
            if region.height_range.is_some() {
                return Err(malformed(format!("region {index} has a \"height_range\"; only an area can")));
            }
        }
        for (index, area) in self.areas.iter().flatten().enumerate() {
            area.validate("area", index)?;
        }
        for (index, link) in self.links.iter().flatten().enumerate() {
            link.validate().map_err(|error| error.within(format!("link {index}")))?;
        }
        limits::VERTICES.check(self.plan_points().count() as u64)?;
        self.check_degrees()
    }

    fn plan_points(&self) -> impl Iterator<Item = DVec2> {
        let polygons = self.regions.iter().chain(&self.areas).flatten();
        let ends = self.links.iter().flatten().flat_map(|link| [&link.from, &link.to]);
        polygons.flat_map(Polygon::points).chain(ends).map(|point| point.xy)
    }

    fn check_degrees(&self) -> Result<()> {
        let Some(origin) = self.geographic_origin else { return Ok(()) };
        match self.plan_points().chain([origin.into()]).find(|&point| !is_on_the_globe(point)) {
            Some(point) => Err(malformed(format!(
                "{point} is not a longitude and a latitude, as points are with a \"geographic_origin\""
            ))),
            None => Ok(()),
        }
    }

    pub(super) fn projection(&self) -> Option<GeoProjection> {
        self.geographic_origin.map(|origin| GeoProjection::around(origin.into()))
    }

    /// Returns a function that converts a ring from the file's coordinates to the map's.
    fn ring_placement(&self) -> impl Fn(&[Point]) -> Vec<DVec2> {
        let geography = self.geographic_origin.map(DVec2::from).map(|origin| {
            let corners = self.plan_points().map(|point| unwrap_longitude(origin, point)).collect();
            (origin, GeoProjection::around(origin), Junctions::new(corners))
        });
        move |ring| {
            let points = ring.iter().map(|point| point.xy);
            let Some((origin, projection, junctions)) = &geography else { return points.collect() };
            let ring = junctions.split(&Vec::from_iter(points.map(|point| unwrap_longitude(*origin, point))));
            ring.into_iter().map(|point| projection.to_metres(point)).collect()
        }
    }

    pub fn ground(&self) -> Ground {
        let place = self.ring_placement();
        let ground = match (&self.mesh, &self.grid) {
            (Some(mesh), _) => mesh.ground(self.level_rules.as_ref()),
            (_, Some(Grid { legend, rows, cell_size })) => {
                Ground::grid(legend.clone(), rows, cell_size.unwrap_or(1.0))
            }
            _ => Ground::regions(stacked(self.regions.as_deref(), &place)),
        };
        let ground = self.weld_distance.into_iter().fold(ground, Ground::with_weld_distance);
        let ground = self.height_tolerance.into_iter().fold(ground, Ground::with_height_tolerance);
        stacked(self.areas.as_deref(), &place).fold(ground, Ground::with_area)
    }

    pub(super) fn placed_links(&self) -> Vec<Link> {
        let projection = self.projection();
        let place = |point: &Point| projection.map_or(point.xy, |projection| projection.to_metres(point.xy));
        self.links.iter().flatten().map(|link| link.placed(place)).collect()
    }
}

impl Grid {
    fn check_size(&self) -> Result<()> {
        let width = self.rows.first().map_or(0, |row| row.chars().count());
        limits::check_grid(width as u64, self.rows.len() as u64)?;
        let changes = |row: &String| row.chars().zip(row.chars().skip(1)).filter(|(a, b)| a != b).count();
        limits::RUNS.check(self.rows.iter().map(changes).sum::<usize>() as u64)
    }
}

fn check_version(version: &Number) -> Result<()> {
    if version.as_f64() == Some(1.0) { Ok(()) } else { Err(TerrainFileError::Version(version.to_string())) }
}
