//! The points that a wave offers its paths to: goals, and the entrances of links.

use glam::DVec3;

use super::bend::{Bends, Steps, Via};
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
pub(crate) struct Ending {
    pub cost: f64,
    pub(super) point: FacePoint,
    pub(super) via: Via,
}

/// The best path to the entrance of each way.
#[derive(Debug, Default)]
pub(super) struct Entrances {
    /// Each with whether it has been reached more cheaply since the way was last taken.
    by_way: Vec<Option<(Ending, bool)>>,
    reached: Vec<DirectedLinkId>,
}

impl Entrances {
    pub fn clear(&mut self, way_count: usize) {
        self.reached.drain(..).for_each(|way| self.by_way[way.index()] = None);
        self.by_way.resize(way_count, None);
    }

    pub fn get(&self, way: DirectedLinkId) -> Option<Ending> {
        self.by_way[way.index()].map(|(ending, _)| ending)
    }

    fn improve(&mut self, way: DirectedLinkId, ending: Ending) -> bool {
        match self.get(way) {
            Some(known) if ending.cost >= known.cost * IMPROVEMENT => return false,
            Some(_) => {}
            None => self.reached.push(way),
        }
        self.by_way[way.index()] = Some((ending, true));
        true
    }

    fn take_pending(&mut self, way: DirectedLinkId) -> Option<f64> {
        let (ending, is_pending) = self.by_way[way.index()].as_mut()?;
        std::mem::take(is_pending).then_some(ending.cost)
    }
}

/// The cost of each of many goals.
#[derive(Debug, Default)]
pub(super) struct Tally {
    pub costs: Vec<f64>,
    /// How many goals can be reached, and are not yet.
    pub missing: usize,
}

impl Tally {
    /// Lowers `cutoff` to the cost of the dearest goal, once all are reached.
    fn offer(&mut self, goal: usize, cost: f64, cutoff: &mut f64) {
        let known = self.costs[goal];
        if cost < known {
            self.costs[goal] = cost;
            self.missing -= usize::from(known.is_infinite());
            if self.missing == 0 && known >= *cutoff {
                *cutoff = self.costs.iter().copied().filter(|cost| cost.is_finite()).fold(0.0, f64::max);
            }
        }
    }
}

impl Wave<'_> {
    /// Offers a path to each target in `face`. `path_to` gives its cost, and its last point before the target.
    pub(super) fn reach_targets(
        &mut self,
        face: FaceId,
        path_to: impl Fn(&Bends, &mut Steps, FacePoint) -> (f64, Via),
    ) {
        let Memory { goals, bends, steps, best, cutoff, tally, purpose, .. } = &mut *self.memory;
        for &goal in run_of(goals, face, |goal| goal.point.face) {
            let (cost, via) = path_to(bends, steps, goal.point);
            match *purpose {
                Purpose::Route { epsilon } if best.is_none_or(|(best, _)| cost < best.cost) => {
                    *best = Some((Ending { cost, point: goal.point, via }, goal));
                    *cutoff = cost / (1.0 + epsilon);
                }
                Purpose::EveryGoal => tally.offer(goal.index, cost, cutoff),
                _ => {}
            }
        }
        for &(point, way) in self.map.links.doors_in(face) {
            if !self.map.links.is_open(way, self.memory.flow) {
                continue;
            }
            let (cost, via) = path_to(&self.memory.bends, &mut self.memory.steps, point);
            if self.memory.entrances.improve(way, Ending { cost, point, via })
                && let Some(key) = self.admit(cost + self.map.links.passage(way).cost)
            {
                self.memory.queue.push_way(key, way);
            }
        }
    }

    /// Crosses a link, and sets out afresh from its far end.
    #[cold]
    pub(super) fn take_way(&mut self, way: DirectedLinkId) {
        if let Some(cost) = self.memory.entrances.take_pending(way) {
            self.memory.work += 1;
            let links = self.map.links;
            self.emit_all_round(links.ends(way)[1].location, cost + links.passage(way).cost, Via::Way(way));
        }
    }
}
