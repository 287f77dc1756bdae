//! The costs between many points by hubs: one direct wave from each point, and one pass over a label for each pair.

use super::Hubs;
use super::label::Entry;
use super::stretches::Hop;
use crate::subdivision::Located;
use crate::wavefront::direct::Pivot;
use crate::wavefront::lesser;
use crate::wavefront::line::Line;
use crate::wavefront::trace_back::Tracer;
use crate::wavefront::wave::{Map, Memory, Wave};

/// Gives the cost to report for a path, where that is not the cost that was searched for.
pub(crate) type LinePrice<'a> = Option<&'a (dyn Fn(&Line) -> f64 + Sync)>;

/// What one point's direct wave found.
#[derive(Default)]
pub(crate) struct PointLabel {
    /// Its least cost to each hub of the pivots that it reached.
    entries: Vec<Entry>,
    /// Those pivots, and the path to each. These are kept only if lines are priced.
    pivots: Vec<(Pivot, f64)>,
    legs: Vec<Line>,
    /// For a start, the direct path to each goal: the cost that was searched for, and the cost to report.
    direct: Vec<Option<[f64; 2]>>,
}

/// The buffers for one thread's share of a matrix.
#[derive(Default)]
pub(crate) struct MatrixScratch {
    memory: Memory,
    /// Infinite between calls.
    hub_costs: Vec<f64>,
    tracer: Tracer,
    hops: Vec<Hop>,
    line: Line,
}

impl MatrixScratch {
    pub fn label_goal(
        &mut self,
        (map, hubs): (Map<'_>, &Hubs),
        goal: Located,
        price: LinePrice<'_>,
    ) -> PointLabel {
        let mut wave = Wave { map, memory: &mut self.memory };
        wave.begin_from_goal(goal);
        wave.advance(usize::MAX);
        self.label_origin((map, hubs), price.is_some())
    }

    /// The goals' numbers are below `count`.
    pub fn label_start(
        &mut self,
        (map, hubs): (Map<'_>, &Hubs),
        start: Located,
        (goals, count): (&[(usize, Located)], usize),
        price: LinePrice<'_>,
    ) -> PointLabel {
        let mut wave = Wave { map, memory: &mut self.memory };
        wave.begin_every_goal(start, goals, count);
        wave.stop_at_pivots();
        wave.advance(usize::MAX);
        let mut direct = vec![None; count];
        for &(index, goal) in goals {
            direct[index] = wave.goal_arrivals()[index].map(|arrival| {
                let priced = price.map(|price| {
                    price(self.tracer.trace(map, wave.memory, arrival, goal.position, usize::MAX).0)
                });
                [arrival.cost, priced.unwrap_or(arrival.cost)]
            });
        }
        PointLabel { direct, ..self.label_origin((map, hubs), price.is_some()) }
    }

    /// The cost of the cheapest path from `start` to each of `goals`.
    pub fn row<'a>(
        &mut self,
        (map, hubs): (Map<'_>, &Hubs),
        start: &PointLabel,
        goals: impl Iterator<Item = &'a PointLabel>,
        price: LinePrice<'_>,
    ) -> Vec<Option<f64>> {
        let Self { hub_costs, hops, line, .. } = self;
        hub_costs.resize(hubs.pivots.len(), f64::INFINITY);
        start.entries.iter().for_each(|entry| hub_costs[entry.hub()] = entry.cost());
        let cost = |(column, goal): (usize, &PointLabel)| {
            let direct = start.direct.get(column).copied().flatten();
            let through = |entry: &Entry| hub_costs[entry.hub()] + entry.cost();
            let least = goal.entries.iter().map(through).fold(f64::INFINITY, lesser);
            if least >= direct.map_or(f64::INFINITY, |[searched, _]| searched) {
                return direct.map(|[_, reported]| reported);
            }
            let Some(price) = price else { return Some(least) };
            let hub = goal.entries.iter().find(|entry| through(entry) == least)?.hub();
            let [first, last] = hubs.hops_through(hub, [&start.pivots, &goal.pivots], hops);
            line.restart_with(&goal.legs[last]);
            hops.iter().for_each(|&hop| hubs.stretches.prepend_to(line, hop, &hubs.pivots, map));
            line.prepend_line(&start.legs[first]);
            line.reverse();
            Some(price(line))
        };
        let row = goals.enumerate().map(cost).collect();
        start.entries.iter().for_each(|entry| hub_costs[entry.hub()] = f64::INFINITY);
        row
    }

    /// Merges the labels of the pivots of the wave that has just ended.
    fn label_origin(&mut self, (map, hubs): (Map<'_>, &Hubs), keeps_legs: bool) -> PointLabel {
        let (Self { memory, hub_costs, tracer, .. }, mut reached) = (self, Vec::new());
        hub_costs.resize(hubs.pivots.len(), f64::INFINITY);
        for &(pivot, cost) in &memory.pivots {
            for entry in hubs.label(hubs.pivots.id(pivot), memory.flow).entries {
                let known = &mut hub_costs[entry.hub()];
                reached.extend(known.is_infinite().then_some(entry.hub()));
                *known = lesser(cost + entry.cost(), *known);
            }
        }
        let take = |hub: usize| Entry::new(hub, std::mem::replace(&mut hub_costs[hub], f64::INFINITY));
        let pivots = if keeps_legs { memory.pivots.clone() } else { Vec::new() };
        let legs = pivots.iter().map(|(pivot, _)| pivot.trace(map, memory, tracer).0.clone()).collect();
        PointLabel { entries: reached.into_iter().map(take).collect(), pivots, legs, direct: Vec::new() }
    }
}
