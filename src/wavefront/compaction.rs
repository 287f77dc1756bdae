//! Notices that a wave is dense, and from then on frees the history that only tracing back would read.
//!
//! A compacted wave still finds the exact cost of every vertex. A path to any point is then found by a short
//! search that those costs steer: see [`Wave::begin_look_up`].

use super::bend::CrossingId;
use super::bundle::Bundle;
use super::wave::{Memory, Wave};
use crate::subdivision::Face;

/// A cost this share of the cutoff is clearly within the budget that the cutoff was rounded up from.
const WITHIN_BUDGET: f64 = 1.0 - 1e-6;

/// Whether the outline of a range that ends at `cutoff` may pass through the face that `bundle` enters. If
/// not, the costs of the face's corners show that all of it is in range.
pub(super) fn is_near_cutoff(bundle: &Bundle, face: &Face, cutoff: f64) -> bool {
    bundle.siblings[0].cost + 2.0 * face.crossing_cost() >= WITHIN_BUDGET * cutoff
}

impl Wave<'_> {
    /// Compacts the wave if it is dense, and sets the amount of work at which to check again.
    #[cold]
    pub(super) fn check_density(&mut self) {
        let (limits, view, memory) = (self.map.limits(), self.map.view, &mut *self.memory);
        let reached = memory.labels.known_count();
        if !memory.is_compacted {
            let allowed = limits.work_per_vertex * reached;
            if memory.work <= allowed {
                memory.next_check = allowed + 1;
                return;
            }
            memory.is_compacted = true;
            let (bundles, cutoff) = (&mut memory.record.bundles, memory.cutoff);
            bundles.retain(|bundle| is_near_cutoff(bundle, view.face(bundle.edge.face()), cutoff));
            bundles.shrink_to_fit();
        }
        memory.is_hopeless |= memory.work > limits.hopeless_work_per_vertex * reached;
        memory.compact();
        // Compacting takes time in proportion to the bends that are left, so at least as much work comes between.
        memory.next_check = memory.work + limits.compaction_interval * reached + memory.bends.len();
    }
}

impl Memory {
    /// Drops every crossing, and each bend that no queued or recorded bundle has come through.
    ///
    /// The check for loops reads crossings too. It finds a loop again the next time round.
    pub(super) fn compact(&mut self) {
        let mut live = self.queue.bundles_mut().chain(&mut self.record.bundles).collect::<Vec<_>>();
        let renumbered = self.bends.retain_chains(live.iter().map(|bundle| bundle.bend));
        for bundle in &mut live {
            (bundle.bend, bundle.crossing) = (renumbered[bundle.bend.index()], CrossingId::NONE);
        }
        self.crossings.clear();
    }

    /// Whether the wave was dense, so that no path can be traced back through it.
    pub fn is_compacted(&self) -> bool {
        self.is_compacted
    }
}
