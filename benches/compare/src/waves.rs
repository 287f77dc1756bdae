//! What one wave saves over many routes: fields, matrices and ranges.

use bench_protocol::{Result, timed};
use bevy_weighted_path::{DVec3, FieldRequest, MapPoint, RouteRequest};

use crate::contenders::GridSearch;
use crate::course::Course;
use crate::timing::Effort;

const LOOK_UPS: u64 = 10_000;
const MATRIX_SIDE: usize = 100;
/// More routes than this would take minutes on the largest maps, so those are passed over.
const MOST_ROUTE_SECONDS: f64 = 15.0;
const TRIAL_ROUTES: usize = 100;

/// Each is in seconds.
pub struct Waves {
    /// One field, and a look-up for each point.
    pub field: f64,
    /// A route for each of those points, on one thread.
    pub routes: f64,
    /// Dijkstra's search over the whole grid, if the map is one: the `pathfinding` crate's, and ours over arrays.
    pub dijkstra: Option<[f64; 2]>,
    pub matrix: f64,
    pub hub_matrix: f64,
    /// Its routes, on all cores as the matrix is.
    pub matrix_routes: f64,
    /// The largest relative gap between a route's cost and a field's or a matrix's.
    pub deviation: f64,
}

impl Waves {
    pub fn measure(course: &Course, effort: Effort) -> Result<Option<Self>> {
        let (map, goal) = (&course.map, DVec3::from(course.queries[0][1]));
        let points = Vec::from_iter((0..LOOK_UPS).filter_map(|seed| map.random_point_from(goal, seed)));
        let route_from = |points: &[DVec3]| {
            Vec::from_iter(
                points.iter().map(|&from| map.route(&RouteRequest::new(from, goal)).ok().map(|r| r.cost())),
            )
        };
        let trial = timed(|| route_from(&points[..TRIAL_ROUTES])).1;
        if trial * (points.len() / TRIAL_ROUTES) as f64 > MOST_ROUTE_SECONDS {
            return Ok(None);
        }
        let look_up = || -> Result<Vec<_>> {
            let field = map.field(&FieldRequest::to_goals([goal]))?;
            Ok(points.iter().map(|&point| field.cost(point).ok()).collect())
        };
        let (routed, routes) = timed(|| route_from(&points));

        let stops = Vec::from_iter(points[..MATRIX_SIDE].iter().copied().map(MapPoint::from));
        let pairs = stops.iter().flat_map(|&from| stops.iter().map(move |&to| RouteRequest::new(from, to)));
        let pairs = Vec::from_iter(pairs);
        let (paired, matrix_routes) = timed(|| map.route_all(&pairs));
        let paired = paired.iter().map(|route| route.as_ref().ok().map(|route| route.cost()));

        let found = look_up()?.into_iter().chain(map.cost_matrix(&stops, &stops)?.concat());
        let found = found.chain(course.hub_map.cost_matrix(&stops, &stops)?.concat());
        let gaps =
            found.zip(routed.into_iter().chain(paired.clone()).chain(paired)).map(|(found, routed)| {
                found
                    .zip(routed)
                    .map_or(f64::INFINITY, |(found, routed)| (found - routed).abs() / routed.max(1.0))
            });
        let grid = (course.grid.as_ref())
            .map(|grid| GridSearch::new(grid, &course.costs, course.surface.distinct_costs()[0]));
        Ok(Some(Self {
            field: effort.least(|| timed(look_up).1),
            routes,
            dijkstra: grid.map(|grid| {
                [
                    effort.least(|| timed(|| grid.flood_with_library(goal.into())).1),
                    effort.least(|| timed(|| grid.flood(goal.into())).1),
                ]
            }),
            matrix: effort.least(|| timed(|| map.cost_matrix(&stops, &stops)).1),
            hub_matrix: effort.least(|| timed(|| course.hub_map.cost_matrix(&stops, &stops)).1),
            matrix_routes,
            deviation: gaps.fold(0.0, f64::max),
        }))
    }
}
