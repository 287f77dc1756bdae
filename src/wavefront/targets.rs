//! The points that a wave offers its paths to: goals, and the entrances of links.

use glam::DVec3;

use super::bend::{Bends, ChainBuffer, Via};
use super::direct::Pivot;
use super::links::{DirectedLinkId, run_of};
use super::wave::{IMPROVEMENT, Memory, Purpose, Wave};
use crate::subdivision::{FaceId, FacePoint};

/// A goal, in one of the faces that touch it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Goal {
    pub point: FacePoint,
    pub position: DVec3,
    pub index: usize,
}

/// The end of a path: it goes straight from `via` to `point`, within that point's face.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BestArrival {
    pub cost: f64,
    pub(super) point: FacePoint,
    pub(super) via: Via,
}

/// The best path to the entrance of each directed link.
#[derive(Debug, Default)]
pub(super) struct Entrances {
    /// Each path has a flag that is set if the path has improved since the link was last crossed.
    by_link: Vec<Option<(BestArrival, bool)>>,
    reached: Vec<DirectedLinkId>,
}

impl Entrances {
    pub fn clear(&mut self, directed_count: usize) {
        self.reached.drain(..).for_each(|directed_link| self.by_link[directed_link.index()] = None);
        self.by_link.resize(directed_count, None);
    }

    pub fn get(&self, directed_link: DirectedLinkId) -> Option<BestArrival> {
        self.by_link[directed_link.index()].map(|(ending, _)| ending)
    }

    fn improve(&mut self, directed_link: DirectedLinkId, ending: BestArrival) -> bool {
        match self.get(directed_link) {
            Some(known) if ending.cost >= known.cost * IMPROVEMENT => return false,
            Some(_) => {}
            None => self.reached.push(directed_link),
        }
        self.by_link[directed_link.index()] = Some((ending, true));
        true
    }

    fn take_pending(&mut self, directed_link: DirectedLinkId) -> Option<f64> {
        let (ending, is_pending) = self.by_link[directed_link.index()].as_mut()?;
        std::mem::take(is_pending).then_some(ending.cost)
    }
}

/// The cost of each of many goals.
#[derive(Debug, Default)]
pub(super) struct GoalCosts {
    pub arrivals: Vec<Option<BestArrival>>,
    /// How many reachable goals have no path yet.
    pub missing: usize,
}

impl GoalCosts {
    /// Records a path to `goal`. Once every goal has a path, lowers `cutoff` to the highest of their costs.
    fn offer(&mut self, goal: usize, arrival: BestArrival, cutoff: &mut f64) {
        let known = self.arrivals[goal].map_or(f64::INFINITY, |known| known.cost);
        if arrival.cost < known {
            self.arrivals[goal] = Some(arrival);
            self.missing -= usize::from(known.is_infinite());
            if self.missing == 0 && known >= *cutoff {
                *cutoff = self.arrivals.iter().flatten().map(|arrival| arrival.cost).fold(0.0, f64::max);
            }
        }
    }
}

impl Wave<'_> {
    /// Offers a path to each goal and link entrance in `face`. Given a target, `path_to` returns the path's
    /// cost and the point before the target.
    pub(super) fn reach_targets(
        &mut self,
        face: FaceId,
        path_to: impl Fn(&Bends, &mut ChainBuffer, FacePoint) -> (f64, Via),
    ) {
        let Memory { goals, bends, steps, best, cutoff, goal_costs, purpose, .. } = &mut *self.memory;
        for &goal in run_of(goals, face, |goal| goal.point.face) {
            let (cost, via) = path_to(bends, steps, goal.point);
            let arrival = BestArrival { cost, point: goal.point, via };
            match *purpose {
                Purpose::Route { epsilon } if best.is_none_or(|(best, _)| cost < best.cost) => {
                    *best = Some((arrival, goal));
                    *cutoff = cutoff.min(cost / (1.0 + epsilon));
                }
                Purpose::Greedy if best.is_none_or(|(best, _)| cost < best.cost) => {
                    (*best, *cutoff) = (Some((arrival, goal)), cost);
                }
                Purpose::EveryGoal => goal_costs.offer(goal.index, arrival, cutoff),
                _ => {}
            }
        }
        for &(point, directed_link) in self.map.links.entries_in(face) {
            if !self.map.links.is_open(directed_link, self.memory.flow) {
                continue;
            }
            let (cost, via) = path_to(&self.memory.bends, &mut self.memory.steps, point);
            if self.memory.entrances.improve(directed_link, BestArrival { cost, point, via })
                && let Some(key) = self.admit(cost + self.map.links.link(directed_link).cost)
            {
                self.memory.queue.push_link(key, directed_link);
            }
        }
    }

    /// Crosses a link, and emits rays in every direction from its exit.
    #[cold]
    pub(super) fn cross_link(&mut self, directed_link: DirectedLinkId) {
        if let Some(cost) = self.memory.entrances.take_pending(directed_link) {
            self.memory.work += 1;
            if self.memory.stops_at_pivots {
                return self.memory.pivots.push((Pivot::LinkEnd(directed_link), cost));
            }
            let links = self.map.links;
            self.emit_all_round(
                links.ends(directed_link)[1].location,
                cost + links.link(directed_link).cost,
                Via::Link(directed_link),
            );
        }
    }
}
