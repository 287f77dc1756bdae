//! The costs between many points by hubs: one direct wave from each point, and one pass over a label for each pair.

use super::Hubs;
use super::label::Entry;
use crate::subdivision::Located;
use crate::wavefront::lesser;
use crate::wavefront::wave::{Map, Memory, Wave};

/// A point's least cost to each hub of the pivots that it reaches directly.
#[derive(Default)]
pub(crate) struct PointLabel(Vec<Entry>);

/// The buffers for one thread's share of a matrix.
#[derive(Default)]
pub(crate) struct MatrixScratch {
    memory: Memory,
    /// Infinite between calls.
    hub_costs: Vec<f64>,
}

impl MatrixScratch {
    pub fn label_goal(&mut self, map: Map<'_>, hubs: &Hubs, goal: Located) -> PointLabel {
        let mut wave = Wave { map, memory: &mut self.memory };
        wave.begin_from_goal(goal);
        wave.advance(usize::MAX);
        self.merge_labels(hubs)
    }

    /// The label of `start`, and the cost of the direct path to each goal. The goals' numbers are below `count`.
    pub fn label_start(
        &mut self,
        (map, hubs): (Map<'_>, &Hubs),
        start: Located,
        goals: &[(usize, Located)],
        count: usize,
    ) -> (PointLabel, Vec<Option<f64>>) {
        let mut wave = Wave { map, memory: &mut self.memory };
        wave.begin_every_goal(start, goals, count);
        wave.stop_at_pivots();
        wave.advance(usize::MAX);
        let row = wave.goal_arrivals().iter().map(|direct| direct.map(|it| it.cost)).collect();
        (self.merge_labels(hubs), row)
    }

    /// Lowers each cost in `row` to that of the cheapest path through a hub, if that is less.
    pub fn lower_row<'a>(
        &mut self,
        hubs: &Hubs,
        start: &PointLabel,
        goals: impl Iterator<Item = &'a PointLabel>,
        row: &mut [Option<f64>],
    ) {
        let hub_costs = &mut self.hub_costs;
        hub_costs.resize(hubs.pivots.len(), f64::INFINITY);
        start.0.iter().for_each(|entry| hub_costs[entry.hub()] = entry.cost());
        for (cost, goal) in row.iter_mut().zip(goals) {
            let by_hubs = goal.0.iter().map(|entry| hub_costs[entry.hub()] + entry.cost());
            *cost = Some(by_hubs.fold(cost.unwrap_or(f64::INFINITY), lesser)).filter(|it| it.is_finite());
        }
        start.0.iter().for_each(|entry| hub_costs[entry.hub()] = f64::INFINITY);
    }

    /// Merges the labels of the pivots of the wave that has just ended.
    fn merge_labels(&mut self, hubs: &Hubs) -> PointLabel {
        let (Self { memory, hub_costs }, mut reached) = (self, Vec::new());
        hub_costs.resize(hubs.pivots.len(), f64::INFINITY);
        for &(pivot, cost) in &memory.pivots {
            for entry in hubs.label(hubs.pivots.id(pivot), memory.flow).entries {
                let known = &mut hub_costs[entry.hub()];
                reached.extend(known.is_infinite().then_some(entry.hub()));
                *known = lesser(cost + entry.cost(), *known);
            }
        }
        let take = |hub: usize| Entry::new(hub, std::mem::replace(&mut hub_costs[hub], f64::INFINITY));
        PointLabel(reached.into_iter().map(take).collect())
    }
}
