//! Measures how slowly crowds move, in cubic cells, for the maps of [crowd aware](crate::CrowdAware) agents.

use std::collections::BTreeMap;

use bevy::math::{DVec3, I64Vec3};
use bevy::prelude::*;
use rustc_hash::FxHashMap;

use super::crowd::{DENSITY, SteeringGoal, Walker, goal_key};
use crate::plugin::maps::{Jam, Jams};
use crate::plugin::{MapLabel, Subdivisions};

/// The seconds from one measurement to the next.
const PERIOD: f64 = 0.15;
/// The side of a cell, in the crowd's mean radius.
const CELL_RADII: f64 = 6.0;
/// The share of one measurement that lasts into the next. Without it, a jam would come and go as its agents turn.
const MEMORY: f64 = 0.7;
/// A cell is jammed if agents that are on their way cover this share of it, and are slowed by at least this factor.
const LEAST_COVER: f64 = 0.08;
const LEAST_SLOWDOWN: f64 = 1.5;
/// A cell that is covered less than this is forgotten.
const EMPTY: f64 = 0.005;
/// No jam is measured within this many times the area that a crowd will fill at its goal.
const GOAL_ROOM: f64 = 1.5;
/// A crowd that stands still will move in the end, so it counts as only this much slower.
const MOST_SLOWDOWN: f64 = 12.0;

/// Sums over agents and seconds, each weighted by the agent's area.
#[derive(Clone, Copy, Default)]
struct Cell {
    presence: f64,
    /// Of the share of its wanted speed that the agent made along its path.
    progress: f64,
    ground_cost: f64,
}

struct Grid {
    side: f64,
    cells: BTreeMap<[i64; 3], Cell>,
}

#[derive(Resource, Default)]
pub(super) struct Congestion {
    grids: BTreeMap<MapLabel, Grid>,
    seconds: f64,
}

impl Congestion {
    pub(super) fn measure(&mut self, walkers: &[Walker], seconds: f64, maps: &Subdivisions, jams: &mut Jams) {
        for label in maps.views.crowd_aware_labels() {
            let crowd = on_their_way(walkers.iter().filter(|it| it.avoids() && it.label == label));
            let crowd = || crowd.iter().copied();
            if !self.grids.contains_key(label) && crowd().next().is_some() {
                let side = CELL_RADII * crowd().map(|it| it.radius).sum::<f64>() / crowd().count() as f64;
                self.grids.insert(label.clone(), Grid { side, cells: BTreeMap::new() });
            }
            if let Some(grid) = self.grids.get_mut(label) {
                crowd().for_each(|walker| grid.add(walker, seconds));
            }
        }
        self.seconds += seconds;
        if self.seconds >= PERIOD {
            let period = std::mem::take(&mut self.seconds);
            let measured =
                self.grids.iter_mut().map(|(label, grid)| (label.clone(), grid.take_jams(period).into()));
            jams.0 = measured.collect();
            self.grids.retain(|_, grid| !grid.cells.is_empty());
        }
    }
}

/// The walkers that are outside the circle that all those with their goal will fill. The press within it cannot be
/// gone round, and would only scatter the last to come.
fn on_their_way<'a, 'b>(walkers: impl Iterator<Item = &'a Walker<'b>> + Clone) -> Vec<&'a Walker<'b>> {
    let goal_of = |walker: &Walker| {
        walker.steering_goal.and_then(|it| it.destination).or(walker.arrived_at).map(goal_key)
    };
    let mut squared_radii = FxHashMap::<_, f64>::default();
    for walker in walkers.clone() {
        *squared_radii.entry(goal_of(walker)).or_default() +=
            walker.radius * walker.radius / DENSITY * GOAL_ROOM;
    }
    let is_outside = |walker: &&Walker| match walker.steering_goal {
        Some(SteeringGoal { destination: Some(goal), .. }) => {
            goal.distance_squared(walker.position) > squared_radii[&goal_of(walker)]
        }
        _ => true,
    };
    walkers.filter(|walker| walker.is_travelling()).filter(is_outside).collect()
}

impl Grid {
    fn add(&mut self, walker: &Walker, seconds: f64) {
        let Some(heading) = walker.wanted.try_normalize() else { return };
        // Cells are centred on height 0, where most flat ground is.
        let key = (walker.position / self.side + DVec3::Z / 2.0).floor().as_i64vec3();
        let (cell, weight) =
            (self.cells.entry(key.into()).or_default(), walker.radius * walker.radius * seconds);
        cell.presence += weight;
        cell.progress += weight * walker.velocity.truncate().dot(heading) / walker.wanted.length();
        cell.ground_cost += weight * walker.ground_cost.unwrap_or(1.0);
    }

    /// The cells that are jammed. What was measured then fades.
    fn take_jams(&mut self, period: f64) -> Vec<Jam> {
        let (mut jams, side) = (Vec::new(), self.side);
        let cover_per_presence = std::f64::consts::PI * (1.0 - MEMORY) / (period * side * side);
        self.cells.retain(|&key, Cell { presence, progress, ground_cost }| {
            let (cover, slowdown) =
                (*presence * cover_per_presence, *presence / progress.max(*presence / MOST_SLOWDOWN));
            if cover >= LEAST_COVER && slowdown >= LEAST_SLOWDOWN {
                let low_corner = (I64Vec3::from(key).as_dvec3() - DVec3::Z / 2.0) * side;
                jams.push(Jam::new(low_corner, side, slowdown * *ground_cost / *presence));
            }
            [presence, progress, ground_cost].into_iter().for_each(|sum| *sum *= MEMORY);
            cover >= EMPTY
        });
        jams
    }
}
