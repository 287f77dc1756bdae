//! `weighted-path route`.

use std::fs;
use std::path::PathBuf;
use std::time::Instant;

use bevy_weighted_path::{DVec3, RouteError, RouteRequest, Svg};
use serde::{Deserialize, Serialize};

use crate::input::{error_in, parse_not_negative, parse_point, read_json};
use crate::loading::{Common, Loaded};
use crate::output::{Report, coordinates, rounded};
use crate::point::Point;

#[derive(clap::Args)]
pub struct Arguments {
    /// The start, as X,Y or X,Y,Z.
    #[arg(long, value_name = "POINT", value_parser = parse_point, allow_hyphen_values = true)]
    #[arg(required_unless_present = "queries")]
    from: Option<Point>,
    /// The goal, as X,Y or X,Y,Z.
    #[arg(long, value_name = "POINT", value_parser = parse_point, allow_hyphen_values = true)]
    #[arg(required_unless_present = "queries")]
    to: Option<Point>,
    /// Answer each of a list of queries, as in [{"from": [0, 0], "to": [5, 2]}].
    #[arg(long, value_name = "FILE", conflicts_with_all = ["from", "to"])]
    queries: Option<PathBuf>,
    /// Accept a path that costs up to 1 + E times the least, to find it sooner.
    #[arg(long, value_name = "E", value_parser = parse_not_negative, allow_hyphen_values = true)]
    #[arg(default_value = "0")]
    epsilon: f64,
    /// If the goal cannot be reached, go as near to it as can be.
    #[arg(long)]
    partial: bool,
    /// How far an end may lie from walkable ground [default: 1% of the terrain's diagonal]
    #[arg(long, value_name = "DISTANCE", value_parser = parse_not_negative, allow_hyphen_values = true)]
    snap: Option<f64>,
    /// Prepare hubs first, which takes longer and makes each query several times faster.
    #[arg(long)]
    hubs: bool,
    /// Draw the terrain and the paths into an SVG file.
    #[arg(long, value_name = "OUT")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    common: Common,
}

#[derive(Deserialize)]
#[serde(expecting = "a query")]
struct Query {
    from: Point,
    to: Point,
}

#[derive(Serialize)]
struct Answer {
    status: &'static str,
    cost: Option<f64>,
    lower_bound: Option<f64>,
    points: Vec<Point>,
    micros: f64,
    /// `points`, in the map's coordinates.
    #[serde(skip)]
    path: Vec<DVec3>,
    /// Why there is no path, for people.
    #[serde(skip)]
    reason: String,
}

pub fn run(arguments: &Arguments) -> Result<(), String> {
    let queries = match &arguments.queries {
        Some(path) => read_json(path, r#"queries look like [{"from": [0, 0], "to": [5, 2]}]"#)?,
        None => Vec::from_iter(arguments.from.zip(arguments.to).map(|(from, to)| Query { from, to })),
    };
    let mut loaded = arguments.common.load()?;
    if arguments.hubs {
        loaded.prepare_hubs();
    } else if arguments.queries.is_some() && !queries.is_empty() {
        loaded.map = loaded.map.with_landmarks();
    }
    let mut picture = Svg::new(loaded.map.geometry(), &loaded.costs);
    for query in &queries {
        let answer = Answer::find(&loaded, &arguments.request(query, &loaded))?;
        let has_reader = answer.print(arguments.common.json)?;
        if arguments.svg.is_none() && !has_reader {
            break;
        }
        if arguments.svg.is_some() && answer.cost.is_some() {
            picture = picture.with_path(&answer.path);
        }
    }
    arguments.svg.iter().try_for_each(|path| fs::write(path, picture.to_string()).map_err(error_in(path)))
}

impl Arguments {
    fn request(&self, query: &Query, loaded: &Loaded) -> RouteRequest {
        let request = RouteRequest::new(loaded.to_map(query.from), loaded.to_map(query.to))
            .with_epsilon(self.epsilon)
            .with_partial(self.partial);
        self.snap.into_iter().fold(request, RouteRequest::with_snap_distance)
    }
}

impl Answer {
    fn find(loaded: &Loaded, request: &RouteRequest) -> Result<Self, String> {
        let began = Instant::now();
        let outcome = loaded.map.route(request);
        let micros = began.elapsed().as_nanos() as f64 / 1e3;
        let status = match &outcome {
            Ok(route) if route.is_partial() => "partial",
            Ok(_) => "found",
            Err(RouteError::Unreachable) => "unreachable",
            Err(RouteError::StartOffMap | RouteError::GoalOffMap) => "off_map",
            Err(error) => return Err(error.to_string()),
        };
        let route = outcome.as_ref().ok();
        let path = route.map(|route| route.points().to_vec()).unwrap_or_default();
        Ok(Self {
            status,
            cost: route.map(|route| route.cost()),
            lower_bound: route.map(|route| route.lower_bound()),
            points: path.iter().map(|&point| loaded.to_file(point)).collect(),
            path,
            micros,
            reason: outcome.err().map(|error| error.to_string()).unwrap_or_default(),
        })
    }
}

impl Report for Answer {
    fn lines(&self) -> Vec<String> {
        let (Some(cost), Some(bound)) = (self.cost.map(rounded), self.lower_bound.map(rounded)) else {
            return vec![format!("{}: {}", self.status, self.reason)];
        };
        let proof = if bound < cost { format!(" (no path costs under {bound})") } else { String::new() };
        let mut lines = vec![format!("{}: cost {cost}{proof}, in {:.0} µs", self.status, self.micros)];
        lines.extend(self.points.iter().map(|&point| format!("  {}", coordinates(point))));
        lines
    }
}
