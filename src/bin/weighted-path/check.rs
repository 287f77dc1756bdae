//! `weighted-path check`.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use bevy_weighted_path::{DVec3, FlawKind, LevelReport, Svg};
use serde::Serialize;

use crate::input::error_in;
use crate::loading::{Common, Loaded};
use crate::output::{Report, coordinates, rounded};
use crate::point::Point;
use crate::text::printable;

#[derive(clap::Args)]
pub struct Arguments {
    /// Draw the terrain into an SVG file.
    #[arg(long, value_name = "OUT")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    common: Common,
}

#[derive(Serialize)]
struct Summary<'a> {
    faces: usize,
    parts: usize,
    bounds: [Point; 2],
    area: BTreeMap<&'a str, f64>,
    repairs: BTreeMap<&'a str, usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    without_cost: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ground: Option<GroundSummary>,
    #[serde(skip_serializing_if = "Option::is_none")]
    suggested_height_tolerance: Option<f64>,
}

/// How the ground of level geometry was found.
#[derive(Serialize)]
struct GroundSummary {
    method: &'static str,
    cell_size: Option<f64>,
    flaw: Option<Flaw>,
    left_out: BTreeMap<&'static str, f64>,
    description: String,
}

#[derive(Serialize)]
struct Flaw {
    kind: FlawKind,
    at: DVec3,
}

impl GroundSummary {
    fn new(report: &LevelReport) -> Self {
        let left_out = [
            ("too_steep", report.area_too_steep()),
            ("too_low", report.area_too_low()),
            ("too_small", report.area_too_small()),
        ];
        Self {
            method: if report.cell_size().is_some() { "voxels" } else { "exact" },
            cell_size: report.cell_size(),
            flaw: report.flaw().map(|flaw| Flaw { kind: flaw.kind(), at: flaw.place() }),
            left_out: left_out.into_iter().map(|(cause, area)| (cause, area + 0.0)).collect(),
            description: report.to_string(),
        }
    }
}

pub fn run(Arguments { svg, common }: &Arguments) -> Result<(), String> {
    let source = common.read()?;
    let (without_cost, given_costs) = (source.uncosted(), source.file.costs().clone());
    let loaded = common.price_leniently(source)?;
    let geometry = loaded.map.geometry();
    let mut area = BTreeMap::new();
    for face in geometry.faces() {
        *area.entry(face.dearest_terrain(&loaded.costs)).or_default() += face.area();
    }
    if let Some(path) = svg {
        fs::write(path, Svg::new(geometry, &given_costs).to_string()).map_err(error_in(path))?;
    }
    let (faces, parts, repairs) =
        (geometry.faces().len(), loaded.map.part_count(), geometry.repairs().collect());
    let ground = geometry.level_report().map(GroundSummary::new);
    let suggested_height_tolerance = geometry.suggested_height_tolerance();
    Summary {
        faces,
        parts,
        bounds: bounds(&loaded),
        area,
        repairs,
        without_cost,
        ground,
        suggested_height_tolerance,
    }
    .print(common.json)?;
    Ok(())
}

fn bounds(loaded: &Loaded) -> [Point; 2] {
    let geometry = loaded.map.geometry();
    let corners =
        geometry.faces().flat_map(|face| face.corners()).map(|corner| loaded.to_file(corner).into());
    let nothing = [DVec3::INFINITY, DVec3::NEG_INFINITY];
    let bounds = corners.fold(nothing, |[low, high], corner| [low.min(corner), high.max(corner)]);
    bounds.map(|corner| if geometry.has_height() { corner.into() } else { corner.truncate().into() })
}

impl Report for Summary<'_> {
    fn lines(&self) -> Vec<String> {
        let [low, high] = self.bounds.map(coordinates);
        let mut lines = vec![
            format!("faces: {}", self.faces),
            format!("walkable parts: {}", self.parts),
            format!("bounds: {low} to {high}"),
            "area:".into(),
        ];
        lines.extend(self.area.iter().map(|(name, &area)| format!("  {name}: {}", rounded(area))));
        lines.push(if self.repairs.is_empty() { "repairs: none" } else { "repairs:" }.into());
        lines.extend(self.repairs.iter().map(|(kind, count)| format!("  {kind}: {count}")));
        lines.extend(self.ground.iter().map(|ground| format!("ground: {}", ground.description)));
        lines.extend(self.suggested_height_tolerance.map(|height| {
            format!("hills: dense enough to make searches slow; try --height-tolerance {height}")
        }));
        if !self.without_cost.is_empty() {
            lines.push(format!("without a cost, and taken to be walkable: {}", self.without_cost.join(", ")));
        }
        lines.iter().map(|line| printable(line)).collect()
    }
}
