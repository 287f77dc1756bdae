//! `weighted-path range`.

use std::fs;
use std::path::PathBuf;

use bevy_weighted_path::{DVec3, MovementRange, RouteError, Svg};
use serde::Serialize;

use crate::input::{error_in, parse_not_negative, parse_point};
use crate::loading::Common;
use crate::output::{Report, rounded};
use crate::point::Point;

#[derive(clap::Args)]
pub struct Arguments {
    /// The start, as X,Y or X,Y,Z.
    #[arg(long, value_name = "POINT", value_parser = parse_point, allow_hyphen_values = true)]
    from: Point,
    /// The most that a path may cost.
    #[arg(long, value_name = "B", value_parser = parse_not_negative, allow_hyphen_values = true)]
    budget: f64,
    /// Draw the terrain and the range into an SVG file.
    #[arg(long, value_name = "OUT")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    common: Common,
}

#[derive(Serialize)]
struct Answer {
    status: &'static str,
    area: f64,
    polygons: Vec<Polygon>,
}

#[derive(Serialize)]
struct Polygon {
    outline: Vec<Point>,
    holes: Vec<Vec<Point>>,
}

pub fn run(arguments: &Arguments) -> Result<(), String> {
    let loaded = arguments.common.load()?;
    let start = loaded.to_map(arguments.from);
    let range = match loaded.map.range(start, arguments.budget) {
        Err(RouteError::StartOffMap) => None,
        other => Some(other.map_err(|error| error.to_string())?),
    };
    let written = |ring: &[DVec3]| ring.iter().map(|&point| loaded.to_file(point)).collect();
    let answer = Answer {
        status: if range.is_some() { "found" } else { "off_map" },
        area: range.as_ref().map_or(0.0, MovementRange::area),
        polygons: (range.iter().flat_map(MovementRange::polygons))
            .map(|polygon| Polygon {
                outline: written(polygon.outline()),
                holes: polygon.holes().map(written).collect(),
            })
            .collect(),
    };
    answer.print(arguments.common.json)?;

    let Some(path) = &arguments.svg else { return Ok(()) };
    let mut picture = Svg::new(loaded.map.geometry(), &loaded.costs);
    if let Some(range) = &range {
        picture = picture.with_range(range).with_path(loaded.map.nearest(start).as_slice());
    }
    fs::write(path, picture.to_string()).map_err(error_in(path))
}

impl Report for Answer {
    fn lines(&self) -> Vec<String> {
        let polygons = self.polygons.iter().map(|Polygon { outline, holes }| {
            format!("  a polygon of {} corners; holes: {}", outline.len(), holes.len())
        });
        [format!("{}: area {}", self.status, rounded(self.area))].into_iter().chain(polygons).collect()
    }
}
