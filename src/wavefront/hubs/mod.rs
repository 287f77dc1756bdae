//! Hub labels, which give the cheapest path between any two pivots with no search. `docs/search.md` has a figure.
//!
//! A cheapest path is a chain of direct *stretches* that are joined at pivots. Each pivot has a *label*: its costs
//! to a few other pivots, its hubs. Any two labels share a hub that is on a cheapest path between their pivots. So a
//! route needs only a direct wave from each end.

mod graph;
mod hops;
mod label;
mod labelling;
mod matrix;
mod pace;
mod pivots;
mod precompute;
mod ranking;
mod search;
mod stretches;
mod trial;

pub(crate) use self::matrix::{LinePrice, MatrixScratch};
pub(crate) use self::pace::Pace;
pub(crate) use self::precompute::prepare_hubs;
pub(crate) use self::search::HubSearch;

use self::label::{HubLabels, Label};
use self::pivots::{PivotId, Pivots};
use self::stretches::Stretches;
use super::links::SearchDirection;

#[derive(Debug)]
pub(crate) struct Hubs {
    pivots: Pivots,
    stretches: Stretches,
    /// The costs from each pivot to its hubs. With a one-way link, a second set has the costs from the hubs.
    labels: Vec<HubLabels>,
}

impl Hubs {
    /// The label with which a wave that runs in the direction of `flow` goes on from `pivot`.
    #[inline(always)]
    fn label(&self, pivot: PivotId, flow: SearchDirection) -> Label<'_> {
        self.labels[if flow == SearchDirection::FromGoal { self.labels.len() - 1 } else { 0 }].of(pivot)
    }

    /// Whether every path costs the same both ways.
    pub fn is_symmetric(&self) -> bool {
        self.labels.len() == 1
    }

    pub fn heap_bytes(&self) -> usize {
        self.pivots.heap_bytes()
            + self.stretches.heap_bytes()
            + self.labels.iter().map(HubLabels::heap_bytes).sum::<usize>()
    }
}

/// The `index`th of a sequence of numbers below `count`, which the golden ratio spreads evenly.
fn spread(index: usize, count: usize) -> usize {
    ((((index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) * count as u64) >> 32) as usize
}
