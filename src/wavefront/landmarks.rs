//! Exact costs from a few far-apart vertices to all the others, which bound the cost between any two points.

use rustc_hash::FxHashMap;

use super::landmark_rows::Rows;
use super::links::OffMeshLink;
use super::wave::Map;
use crate::subdivision::{FacePoint, Located, VertexId, View};

pub(super) const LANDMARK_COUNT: usize = 32;
/// A bound on the relative error of storing a cost as an `f32` and subtracting two such costs.
pub(super) const ROUNDING: f32 = 3e-7;
const LANES: usize = 8;
/// In choosing a search's direction, how much the uncertainty of the landmark costs at the goal matters,
/// relative to which end the landmarks lie beyond. Fitted to the benchmark maps.
const SLACK_WEIGHT: f32 = 3.0;
/// The least unit of cost, as a fraction of the dearest link's cost, so that link costs cannot overflow an
/// `f32`.
const LEAST_UNIT_PER_LINK_COST: f64 = 1e-20;

/// One vertex's cost from each landmark.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(super) struct Row(pub [f32; LANDMARK_COUNT]);

impl Row {
    pub const ZERO: Self = Self([0.0; LANDMARK_COUNT]);
}

#[derive(Clone, Debug)]
pub(crate) struct Landmarks {
    pub(super) rows: Rows,
    /// Costs are stored as multiples of this, so that they fit an `f32` on any map.
    pub(super) unit: f64,
    /// A bound on the rounding error that repairs have added to any value.
    pub(super) error: f32,
    /// For each pair of link ends, the lowest link cost for which the bounds are known to be valid.
    pub(super) links: FxHashMap<[[u64; 3]; 2], f64>,
    /// Whether the map has changed since the waves ran, so that new ones would give better bounds.
    pub is_stale: bool,
}

/// For each landmark, a range that contains its cost to every point of some set, such as a search's goals.
#[derive(Debug)]
pub(super) struct CostRanges {
    pub low: [f32; LANDMARK_COUNT],
    pub high: [f32; LANDMARK_COUNT],
}

impl CostRanges {
    pub fn union(self, other: Self) -> Self {
        Self {
            low: std::array::from_fn(|i| self.low[i].min(other.low[i])),
            high: std::array::from_fn(|i| self.high[i].max(other.high[i])),
        }
    }
}

/// Unlike [`f32::max`], this is one SIMD instruction.
#[inline(always)]
pub(super) fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

fn ends_of(link: &OffMeshLink) -> [[u64; 3]; 2] {
    link.ends.map(|end| end.position.to_array().map(f64::to_bits))
}

impl Landmarks {
    pub(super) fn blank(Map { view, links, .. }: Map<'_>) -> Self {
        let dearest_link = links.list.iter().map(|link| link.cost).fold(0.0, f64::max);
        let mut blank = Self {
            rows: Rows::zeros(view.vertices.len()),
            unit: (view.greatest_weight * view.diagonal()).max(LEAST_UNIT_PER_LINK_COST * dearest_link),
            error: 0.0,
            links: FxHashMap::default(),
            is_stale: false,
        };
        blank.allow_for(links.list.iter());
        blank
    }

    pub(super) fn allow_for<'a>(&mut self, links: impl Iterator<Item = &'a OffMeshLink>) {
        for link in links {
            let least = self.links.entry(ends_of(link)).or_insert(link.cost);
            *least = least.min(link.cost);
        }
    }

    pub(super) fn allows_for(&self, link: &OffMeshLink) -> bool {
        self.links.get(&ends_of(link)).is_some_and(|&least| least <= link.cost)
    }

    pub(super) fn range_at(&self, vertex: VertexId) -> CostRanges {
        let row = self.rows[vertex.index()].0;
        CostRanges {
            low: row.map(|value| value * (1.0 - ROUNDING) - self.error),
            high: row.map(|value| value * (1.0 + ROUNDING) + self.error),
        }
    }

    /// Whether a search is likely to be quicker from the goal to the start.
    ///
    /// A landmark beyond the goal guides a search along one path, whereas a landmark behind the start makes a
    /// whole fan of paths look equally good. Also, landmark costs are known only roughly inside a large,
    /// expensive face, so an end in such a face makes a poor goal.
    pub(super) fn favour_backward(&self, view: &View, start: Located, goal: Located) -> bool {
        let [start, goal] =
            [start, goal].map(|end| self.goal_costs(view, std::iter::once(view.point_at(end.location))));
        let (mut beyond, mut behind, mut slack_at_goal) = (0.0f32, 0.0f32, 0.0);
        for i in 0..LANDMARK_COUNT {
            let (low, high) = (start.low[i] - goal.low[i], start.high[i] - goal.high[i]);
            (beyond, behind) = (beyond.max(0.5 * (low + high)), behind.max(-0.5 * (low + high)));
            slack_at_goal += (low - high) / LANDMARK_COUNT as f32;
        }
        behind + SLACK_WEIGHT * slack_at_goal > beyond
    }

    pub(super) fn record(&mut self, landmark: usize, cost_at: impl Fn(VertexId) -> f64) {
        for (index, row) in self.rows.iter_mut().enumerate() {
            row.0[landmark] = (cost_at(VertexId::new(index)) / self.unit) as f32;
            debug_assert!(row.0[landmark].is_finite(), "a wave reaches every vertex of its part");
        }
    }

    pub(super) fn goal_costs(&self, view: &View, goals: impl Iterator<Item = FacePoint>) -> CostRanges {
        let mut all = CostRanges { low: [f32::INFINITY; LANDMARK_COUNT], high: [0.0; LANDMARK_COUNT] };
        for goal in goals {
            let face = view.face(goal.face);
            let corners = goal.face.sides().map(|edge| {
                let cost = face.weight * goal.in_frame(face, edge).length() / self.unit;
                (
                    &self.rows[face.side(edge).origin.index()].0,
                    cost as f32 * (1.0 + ROUNDING) + 2.0 * self.error + f32::MIN_POSITIVE,
                )
            });
            for i in 0..LANDMARK_COUNT {
                let [a, b, c] = corners.map(|(row, cost)| row[i] * (1.0 - ROUNDING) - cost);
                all.low[i] = all.low[i].min(a.max(b).max(c));
                let [a, b, c] = corners.map(|(row, cost)| row[i] * (1.0 + ROUNDING) + cost);
                all.high[i] = all.high[i].max(a.min(b).min(c));
            }
        }
        all
    }

    /// No path from `vertex` to a goal is cheaper than this, by the triangle inequality.
    #[inline(always)]
    pub(super) fn bound(&self, vertex: VertexId, goals: &CostRanges) -> f64 {
        let row = &self.rows[vertex.index()].0;
        let mut lanes = [0.0; LANES];
        for block in (0..LANDMARK_COUNT).step_by(LANES) {
            for (lane, best) in lanes.iter_mut().enumerate() {
                let i = block + lane;
                *best = greater(*best, greater(goals.low[i] - row[i], row[i] - goals.high[i]));
            }
        }
        let [a, b, c, d] = std::array::from_fn(|i| greater(lanes[i], lanes[i + 4]));
        f64::from(greater(greater(a, c), greater(b, d)) * (1.0 - ROUNDING)) * self.unit
    }

    pub fn heap_bytes(&self) -> usize {
        self.rows.heap_bytes()
    }
}
