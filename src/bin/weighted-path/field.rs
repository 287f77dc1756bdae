//! `weighted-path field`.

use std::fs;
use std::path::PathBuf;

use bevy_weighted_path::{CostField, FieldRequest, RouteError, Svg};
use serde::Serialize;

use crate::input::{error_in, parse_point, read_points};
use crate::loading::{Common, Loaded};
use crate::output::{Report, coordinates, rounded};
use crate::point::Point;

/// The most contour lines to draw. Their spacing is the smallest round number (1, 2 or 5 times a power of
/// ten) that stays within this count.
const MOST_CONTOURS: f64 = 24.0;

#[derive(clap::Args)]
pub struct Arguments {
    /// A goal, as X,Y or X,Y,Z. Can be repeated.
    #[arg(long, value_name = "POINT", value_parser = parse_point, allow_hyphen_values = true, required = true)]
    to: Vec<Point>,
    /// The points to look up, as in [[0, 0], [5, 2]].
    #[arg(long, value_name = "FILE", required_unless_present = "svg")]
    points: Option<PathBuf>,
    /// Draw contour lines of cost, and each point's path, into an SVG file.
    #[arg(long, value_name = "OUT")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    common: Common,
}

#[derive(Serialize)]
struct Answer {
    status: &'static str,
    cost: Option<f64>,
    direction: Option<Point>,
    #[serde(skip)]
    point: Point,
}

pub fn run(arguments: &Arguments) -> Result<(), String> {
    let points = arguments.points.as_deref().map_or(Ok(Vec::new()), read_points)?;
    let loaded = arguments.common.load()?;
    let request = FieldRequest::to_goals(arguments.to.iter().map(|&goal| loaded.to_map(goal)));
    let field = match loaded.map.field(&request) {
        Err(RouteError::GoalOffMap) => None,
        other => Some(other.map_err(|error| error.to_string())?),
    };
    for &point in &points {
        if !Answer::look_up(field.as_ref(), &loaded, point).print(arguments.common.json)? {
            break;
        }
    }
    let Some(path) = &arguments.svg else { return Ok(()) };
    let field = field.ok_or_else(|| RouteError::GoalOffMap.to_string())?;
    fs::write(path, draw(&field, &loaded, &points).to_string()).map_err(error_in(path))
}

fn draw<'a>(field: &CostField, loaded: &'a Loaded, points: &[Point]) -> Svg<'a> {
    let corners = loaded.map.borders().flatten();
    let inside = (0..1000).filter_map(|seed| loaded.map.random_point(seed));
    let dearest = corners.chain(inside).filter_map(|point| field.cost(point).ok()).fold(0.0, f64::max);
    let decade = 10f64.powf((dearest / MOST_CONTOURS).log10().floor());
    let step =
        [1.0, 2.0, 5.0].into_iter().map(|digit| digit * decade).find(|step| dearest <= MOST_CONTOURS * step);
    let budgets = (1..).map(|count| f64::from(count) * step.unwrap_or(10.0 * decade));

    let mut picture = Svg::new(loaded.map.geometry(), &loaded.costs);
    for budget in budgets.take_while(|&budget| budget < dearest) {
        picture = picture.with_contour(field, budget);
    }
    let routes = points.iter().filter_map(|&point| field.route(loaded.to_map(point)).ok());
    routes.fold(picture, |picture, route| picture.with_path(route.points()))
}

impl Answer {
    fn look_up(field: Option<&CostField>, loaded: &Loaded, point: Point) -> Self {
        let at = loaded.to_map(point);
        let found =
            field.ok_or(RouteError::GoalOffMap).and_then(|field| Ok((field.cost(at)?, field.direction(at)?)));
        let has_height = loaded.map.geometry().has_height();
        Self {
            status: match found {
                Ok(_) => "found",
                Err(RouteError::Unreachable) => "unreachable",
                Err(_) => "off_map",
            },
            cost: found.ok().map(|(cost, _)| cost),
            direction: found
                .ok()
                .map(|(_, unit)| Point { xy: unit.truncate(), z: has_height.then_some(unit.z) }),
            point,
        }
    }
}

impl Report for Answer {
    fn lines(&self) -> Vec<String> {
        let outcome = self.cost.zip(self.direction).map_or_else(
            || self.status.to_owned(),
            |(cost, direction)| format!("cost {}, direction {}", rounded(cost), coordinates(direction)),
        );
        vec![format!("{}: {outcome}", coordinates(self.point))]
    }
}
