//! Where the search changes method to keep its time and memory in proportion to the map.
//!
//! Every vertex splits the bundle that meets it. On fine, open ground nothing ends those bundles, so a wave
//! over `n` vertices does work in proportion to `n^1.5`. Such a wave is *dense*.

use crate::subdivision::View;

const SMALL_MAP: usize = 30_000;

/// Tests lower these, to try every method on small maps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// A wave is dense once it has done this much work for each vertex that it has reached.
    pub work_per_vertex: usize,
    /// No wave is dense before it has done this much work.
    pub least_dense_work: usize,
    /// The same, on a map that has at most [`SMALL_MAP`] vertices. Such a map can afford exact waves that
    /// are many times its size.
    pub least_dense_work_if_small: usize,
    /// A dense wave is compacted after this much work for each vertex that it has reached.
    pub compaction_interval: usize,
    /// The work that all the landmarks' waves may do, for each vertex of the map, if the first of them is dense.
    pub landmark_work_per_vertex: usize,
    /// A landmark's wave is given up once it has done this much work for each vertex that it has reached.
    pub hopeless_work_per_vertex: usize,
    /// How many steep faces a march may repair, for each vertex of the map.
    pub repairs_per_vertex: usize,
    /// A greedy search runs only on a map with this many vertices.
    pub least_greedy_vertices: usize,
    /// It also needs this share of the faces' sides to have the same cost beyond them.
    pub least_greedy_openness: f64,
    /// Whether a map does without hubs if they would not speed its searches up, as on the fuzzer's tiny maps.
    pub hubs_must_save_work: bool,
}

impl Limits {
    pub const DEFAULT: Self = Self {
        work_per_vertex: 24,
        least_dense_work: 500_000,
        least_dense_work_if_small: 3_000_000,
        compaction_interval: 4,
        landmark_work_per_vertex: 320,
        hopeless_work_per_vertex: 100,
        repairs_per_vertex: 8,
        least_greedy_vertices: 1000,
        least_greedy_openness: 0.88,
        hubs_must_save_work: !cfg!(fuzzing),
    };

    /// The work at which a wave is first checked for being dense. A height tolerance asks for quick preparing, so
    /// ground that has one never counts as small.
    pub(super) fn first_check(&self, view: &View) -> usize {
        let is_small =
            view.vertices.len() <= SMALL_MAP && view.detail().is_none_or(|detail| detail.is_of_voxels());
        if is_small { self.least_dense_work_if_small } else { self.least_dense_work }
    }
}
