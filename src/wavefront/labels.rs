//! What the search knows of each vertex. Each label has a generation stamp, so clearing them all takes
//! constant time.

use glam::DVec2;

use super::bend::Via;
use super::estimate::Remaining;
use crate::subdivision::{Face, HalfEdgeId, VertexId};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Label {
    /// The cost of the best path found to here.
    pub cost: f64,
    pub remaining: Remaining,
    stamp: u32,
    pub can_bend_paths: bool,
    /// Whether the vertex is a corner of a needle. Rounding may lose rays there, so it emits in every
    /// direction.
    pub on_needle: bool,
    pub state: State,
    /// Whether it is a corner of a face that holds a goal or the end of a link.
    pub near_target: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum State {
    /// The cost is only an upper bound, used for pruning. The vertex is not due to be expanded.
    #[default]
    Bounded,
    /// It has been reached more cheaply since it was last expanded.
    Waiting,
    Expanded,
}

/// The last leg of the best path to a vertex.
#[derive(Clone, Copy, Debug)]
pub(super) enum Arrival {
    /// The wave begins here or comes out of a link, so it leaves in every direction.
    Source(Via),
    /// Through the face of `opposite`, at that face's weight, with `direction` in that side's frame.
    Across { opposite: HalfEdgeId, direction: DVec2, via: Via },
}

impl Arrival {
    /// An arrival at the apex of `opposite` along one of the other two sides. It starts from the end of
    /// `opposite` if `from_end` is true, and otherwise from its origin.
    pub fn along_side(face: &Face, opposite: HalfEdgeId, from_end: bool, via: Via) -> Self {
        let side = face.side(opposite);
        let direction = if from_end {
            (side.apex - DVec2::new(side.len, 0.0)) / face.side(opposite.next()).len
        } else {
            face.corner_direction(opposite)
        };
        Self::Across { opposite, direction, via }
    }
}

#[derive(Debug, Default)]
pub(super) struct Labels {
    labels: Vec<Label>,
    /// Stored apart from `labels` because arrivals are seldom read.
    arrivals: Vec<Arrival>,
    stamp: u32,
    known_count: usize,
}

impl Labels {
    pub fn clear(&mut self, vertex_count: usize) {
        if self.stamp == u32::MAX {
            *self = Self::default();
        }
        self.stamp += 1;
        self.known_count = 0;
        if self.labels.len() < vertex_count {
            self.labels.resize(vertex_count, Label::default());
            self.arrivals.resize(vertex_count, Arrival::Source(Via::Origin(0)));
        }
    }

    #[inline(always)]
    pub fn is_known(&self, vertex: VertexId) -> bool {
        self.labels[vertex.index()].stamp == self.stamp
    }

    /// How many vertices have a label.
    pub fn known_count(&self) -> usize {
        self.known_count
    }

    /// The cost of the best path found to `vertex`; infinite if there is none.
    pub fn cost(&self, vertex: VertexId) -> f64 {
        if self.is_known(vertex) { self[vertex].cost } else { f64::INFINITY }
    }

    pub fn create_label(
        &mut self,
        vertex: VertexId,
        remaining: Remaining,
        can_bend_paths: bool,
        near_target: bool,
    ) {
        self.known_count += 1;
        let (cost, stamp) = (f64::INFINITY, self.stamp);
        self[vertex] = Label {
            cost,
            remaining,
            stamp,
            can_bend_paths,
            on_needle: false,
            state: State::Bounded,
            near_target,
        };
    }

    pub fn arrival(&self, vertex: VertexId) -> Arrival {
        self.arrivals[vertex.index()]
    }

    pub fn set_arrival(&mut self, vertex: VertexId, arrival: Arrival) {
        self.arrivals[vertex.index()] = arrival;
    }
}

impl std::ops::Index<VertexId> for Labels {
    type Output = Label;

    fn index(&self, vertex: VertexId) -> &Label {
        debug_assert!(self.is_known(vertex));
        &self.labels[vertex.index()]
    }
}

impl std::ops::IndexMut<VertexId> for Labels {
    fn index_mut(&mut self, vertex: VertexId) -> &mut Label {
        &mut self.labels[vertex.index()]
    }
}
