//! The pathfinders that are timed.

mod grid;
mod ours;
mod process;
mod steiner;

use std::cell::OnceCell;
use std::collections::BTreeMap;

use bench_protocol::{Answer, Pathfinder, Preparation, Query, Result, Scene, Wire};
pub use grid::GridSearch;
pub use ours::{Ours, request};
pub use process::Program;
use steiner::Steiner;

use crate::course::Course;
use crate::ground::convex_polygons;

pub const EPSILON: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Contender {
    #[value(skip)]
    Exact,
    /// This crate, with epsilon 0.01
    Epsilon,
    /// This crate, with hubs
    Hubs,
    Detour,
    Landmass,
    /// On flat maps with one cost
    Polyanya,
    /// Eight-way A*, on grids
    Grid,
    /// A* over a graph with 3 points an edge
    Steiner,
}

impl Contender {
    pub fn label(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Epsilon => "ε = 0.01",
            Self::Hubs => "with hubs",
            Self::Detour => "Detour",
            Self::Landmass => "landmass",
            Self::Polyanya => "polyanya",
            Self::Grid => "grid A*",
            Self::Steiner => "Steiner A*",
        }
    }

    pub fn is_ours(self) -> bool {
        matches!(self, Self::Exact | Self::Epsilon | Self::Hubs)
    }

    /// How far rounding may move a point, as a share of the map's largest coordinate.
    pub fn rounding(self) -> f64 {
        if self.is_ours() { 1e-11 } else { 2.0 * f64::from(f32::EPSILON) }
    }
}

/// Runs whole passes over the queries, in this process or another.
pub trait Runner {
    fn run_paths(&mut self, queries: &[Query]) -> Result<Vec<Answer>>;

    fn run_time(&mut self, queries: &[Query]) -> Result<Vec<f64>>;
}

impl<P: Pathfinder> Runner for P {
    fn run_paths(&mut self, queries: &[Query]) -> Result<Vec<Answer>> {
        Ok(self.paths(queries))
    }

    fn run_time(&mut self, queries: &[Query]) -> Result<Vec<f64>> {
        Ok(self.time(queries))
    }
}

pub type Prepared<'a> = (Box<dyn Runner + 'a>, Preparation);

/// Prepares contenders for one map.
pub struct Starter<'a> {
    course: &'a Course,
    programs: &'a BTreeMap<Contender, Program>,
    scene: OnceCell<String>,
}

impl<'a> Starter<'a> {
    pub fn new(course: &'a Course, programs: &'a BTreeMap<Contender, Program>) -> Self {
        Self { course, programs, scene: OnceCell::new() }
    }

    /// `None` if the contender is not made for such a map.
    pub fn start(&self, contender: Contender) -> Result<Option<Prepared<'a>>> {
        fn boxed<'a>((runner, preparation): (impl Runner + 'a, Preparation)) -> Option<Prepared<'a>> {
            Some((Box::new(runner), preparation))
        }
        let course = self.course;
        let ours = |epsilon| boxed((Ours { map: course.map.clone(), epsilon }, course.preparation()));
        let costs = course.surface.distinct_costs();
        Ok(match contender {
            Contender::Exact => ours(0.0),
            Contender::Epsilon => ours(EPSILON),
            Contender::Hubs => boxed((Ours { map: course.hub_map.clone(), epsilon: 0.0 }, course.hubs)),
            Contender::Steiner => boxed(Preparation::measure(|| Steiner::new(&course.surface))),
            Contender::Grid => course.grid.as_ref().and_then(|grid| {
                boxed(Preparation::measure(|| GridSearch::new(grid, &course.costs, costs[0])))
            }),
            _ if !course.is_one_floor => None,
            Contender::Polyanya if costs.len() > 1 || !course.is_flat() => None,
            _ => boxed(self.programs[&contender].start(self.scene.get_or_init(|| scene(course).to_line()))?),
        })
    }
}

fn scene(Course { surface, queries, .. }: &Course) -> Scene {
    let costs = surface.distinct_costs();
    let reach = 1e-4 * surface.min.distance(surface.max);
    Scene {
        costs: costs.iter().map(|cost| cost / costs[0]).collect(),
        vertices: surface.vertices.iter().map(|vertex| vertex.to_array()).collect(),
        polygons: convex_polygons(surface),
        queries: queries.clone(),
        reach,
        height: surface.max.z - surface.min.z + reach,
    }
}
