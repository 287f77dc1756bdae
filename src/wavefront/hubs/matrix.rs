//! The costs between many points by hubs: one direct wave from each point, and one pass over a label for each pair.

use super::Hubs;
use super::label::Entry;
use crate::parallel::map_on_all_cores;
use crate::subdivision::Located;
use crate::wavefront::lesser;
use crate::wavefront::wave::{Map, Memory, Wave};

/// The goals of a matrix, each with a label of its own.
pub(crate) struct GoalLabels<'a> {
    hubs: &'a Hubs,
    goals: &'a [(usize, Located)],
    labels: Vec<Vec<Entry>>,
}

impl<'a> GoalLabels<'a> {
    /// Works on all cores.
    pub fn new(map: Map<'_>, hubs: &'a Hubs, goals: &'a [(usize, Located)]) -> Self {
        let labels = map_on_all_cores(goals.len(), |(memory, hub_costs): &mut (Memory, Vec<f64>), goal| {
            let mut wave = Wave { map, memory };
            wave.begin_from_goal(goals[goal].1);
            wave.advance(usize::MAX);
            let reached = lower_hub_costs(hubs, memory, hub_costs).into_iter();
            reached
                .map(|hub| Entry::new(hub, std::mem::replace(&mut hub_costs[hub], f64::INFINITY)))
                .collect()
        });
        Self { hubs, goals, labels }
    }

    /// The cost from `start` to each goal, by the goals' numbers, which are below `count`.
    ///
    /// `hub_costs` is a buffer for this function alone, which starts empty.
    pub fn row(
        &self,
        mut wave: Wave<'_>,
        start: Located,
        count: usize,
        hub_costs: &mut Vec<f64>,
    ) -> Vec<Option<f64>> {
        wave.begin_every_goal(start, self.goals, count);
        wave.stop_at_pivots();
        wave.advance(usize::MAX);
        let mut row = Vec::from_iter(wave.goal_arrivals().iter().map(|direct| direct.map(|it| it.cost)));
        let reached = lower_hub_costs(self.hubs, wave.memory, hub_costs);
        for (&(goal, _), label) in self.goals.iter().zip(&self.labels) {
            let by_hubs = label.iter().map(|entry| hub_costs[entry.hub()] + entry.cost());
            row[goal] =
                Some(by_hubs.fold(row[goal].unwrap_or(f64::INFINITY), lesser)).filter(|it| it.is_finite());
        }
        reached.into_iter().for_each(|hub| hub_costs[hub] = f64::INFINITY);
        row
    }
}

/// Gives each hub its least cost by way of the pivots of a finished wave, and lists those that have one. All of
/// `hub_costs` must be infinite.
fn lower_hub_costs(hubs: &Hubs, wave: &Memory, hub_costs: &mut Vec<f64>) -> Vec<usize> {
    hub_costs.resize(hubs.pivots.len(), f64::INFINITY);
    let mut reached = Vec::new();
    for &(pivot, cost) in &wave.pivots {
        for entry in hubs.label(hubs.pivots.id(pivot), wave.flow).entries {
            let known = &mut hub_costs[entry.hub()];
            reached.extend(known.is_infinite().then_some(entry.hub()));
            *known = lesser(cost + entry.cost(), *known);
        }
    }
    reached
}
