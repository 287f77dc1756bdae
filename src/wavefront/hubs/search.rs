//! A route by hubs: a direct wave from each end, whose pivots' labels meet in the middle.

use super::Hubs;
use super::graph::READS_PER_WORK;
use super::stretches::Hop;
use crate::subdivision::Located;
use crate::wavefront::lesser;
use crate::wavefront::line::Line;
use crate::wavefront::links::SearchDirection;
use crate::wavefront::trace_back::Tracer;
use crate::wavefront::wave::{Memory, Purpose, Wave};

/// The work that one wave does before its pivots are read and the other may have a turn.
const TURN: usize = 4;

/// The state of a search with hubs, but for the wave from the start, whose memory the caller lends.
#[derive(Debug, Default)]
pub(crate) struct HubSearch {
    from_goals: Memory,
    /// For each hub, the least costs so far from the start and to a goal.
    hub_costs: Vec<[f64; 2]>,
    /// The hubs whose costs are not both infinite, with repeats.
    touched: Vec<u32>,
    /// The cheapest path through a hub: its cost, and that hub.
    best: Option<(f64, usize)>,
    epsilon: f64,
    hops: Vec<Hop>,
    line: Line,
}

impl HubSearch {
    /// Begins a search for the cheapest of the numbered `goals`, and says whether any can be reached.
    pub fn begin(
        &mut self,
        (hubs, from_start): (&Hubs, &mut Wave<'_>),
        start: Located,
        goals: &[(usize, Located)],
        epsilon: f64,
    ) -> bool {
        self.touched.drain(..).for_each(|hub| self.hub_costs[hub as usize] = [f64::INFINITY; 2]);
        if self.hub_costs.len() < hubs.pivots.len() {
            self.hub_costs.resize(hubs.pivots.len(), [f64::INFINITY; 2]);
        }
        (self.best, self.epsilon) = (None, epsilon);
        from_start.clear(Purpose::Route { epsilon }, SearchDirection::FromStart);
        from_start.stop_at_pivots();
        from_start.start_toward((0, start), goals);

        // Only the first wave looks for a path that is direct all the way. This one is just steered by the start.
        let mut from_goals = Wave { map: from_start.map, memory: &mut self.from_goals };
        from_goals.clear(Purpose::Route { epsilon }, SearchDirection::FromGoal);
        from_goals.stop_at_pivots();
        from_goals.steer_toward(start);
        for &goal in goals.iter().filter(|goal| from_start.leads_to(goal.1)) {
            from_goals.add_origin(goal);
        }
        !from_start.memory.goals.is_empty()
    }

    /// Does about `work` more units of work, and returns whether the search is over. It counts all the work in
    /// the memory of `from_start`.
    pub fn advance(&mut self, (hubs, from_start): (&Hubs, &mut Wave<'_>), work: usize) -> bool {
        let limit = from_start.memory.work.saturating_add(work.max(1));
        let Self { from_goals, hub_costs, touched, best, epsilon, .. } = self;
        loop {
            let cutoff = lesser(from_start.memory.cutoff, from_goals.cutoff);
            (from_start.memory.cutoff, from_goals.cutoff) = (cutoff, cutoff);
            let keys = [from_start.memory.queue.least_key(), from_goals.queue.least_key()];
            // Until the start has reached a pivot, the goals' pivots are of no use. A short path may need none.
            let keys = if from_start.memory.pivots.is_empty() { [keys[0], f64::INFINITY] } else { keys };
            if lesser(keys[0], keys[1]) >= cutoff {
                return true;
            } else if from_start.memory.work >= limit {
                return false;
            }
            let side = usize::from(keys[1] < keys[0]);
            let memory = if side == 0 { &mut *from_start.memory } else { &mut *from_goals };
            let mut wave = Wave { map: from_start.map, memory };
            let (work_before, known, mut reads) = (wave.memory.work, wave.memory.pivots.len(), 0);
            wave.advance(TURN);
            let mut least = best.map_or(f64::INFINITY, |(cost, _)| cost);
            for &(pivot, cost) in &wave.memory.pivots[known..] {
                let entries = hubs.label(hubs.pivots.id(pivot), wave.memory.flow).entries;
                touched.extend(entries.iter().map(|entry| entry.hub() as u32));
                reads += entries.len();
                for entry in entries {
                    let (costs, cost) = (&mut hub_costs[entry.hub()], cost + entry.cost());
                    costs[side] = lesser(cost, costs[side]);
                    if cost + costs[1 - side] < least {
                        least = cost + costs[1 - side];
                        *best = Some((least, entry.hub()));
                    }
                }
            }
            wave.memory.cutoff = lesser(wave.memory.cutoff, least / (1.0 + *epsilon));
            let uncounted = side * (wave.memory.work - work_before) + reads / READS_PER_WORK;
            from_start.memory.work += uncounted;
        }
    }

    /// After the search, the best path, the number of its goal, and a cost that no path is under.
    pub fn conclude<'a>(
        &'a mut self,
        (hubs, from_start): (&Hubs, &Wave<'_>),
        tracer: &'a mut Tracer,
    ) -> Option<(&'a Line, usize, f64)> {
        let map = from_start.map;
        let mut bound = from_start.lower_bound();
        if !from_start.memory.pivots.is_empty() {
            bound = bound.min(Wave { map, memory: &mut self.from_goals }.lower_bound());
        }
        let direct_cost = from_start.best_arrival().map_or(f64::INFINITY, |arrival| arrival.cost);
        let Some((cost, hub)) = self.best.filter(|&(cost, _)| cost < direct_cost) else {
            return tracer.trace_best(map, from_start.memory).map(|(line, goal)| (line, goal, bound));
        };
        let Self { from_goals, hops, line, .. } = self;
        let [first, last] = hubs.hops_through(hub, [&from_start.memory.pivots, &from_goals.pivots], hops);
        let (first, last) = (from_start.memory.pivots[first].0, from_goals.pivots[last].0);

        let (ending, goal) = last.trace(map, from_goals, tracer);
        line.restart_with(ending);
        hops.iter().for_each(|&hop| hubs.stretches.prepend_to(line, hop, &hubs.pivots, map));
        line.prepend_line(first.trace(map, from_start.memory, tracer).0);
        line.reverse();
        Some((line, goal, bound.min(cost)))
    }
}
