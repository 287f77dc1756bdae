//! Waves that follow only *direct* paths, which bend at no vertex. They stop at the pivots that they reach.
//!
//! A pivot is a vertex that can bend paths, or the end of a link. [Hubs](super::hubs) know the paths between pivots.

use super::bend::Via;
use super::labels::Arrival;
use super::line::Line;
use super::links::{DirectedLinkId, SearchDirection};
use super::shadow::Sector;
use super::targets::BestArrival;
use super::trace_back::Tracer;
use super::wave::{Map, Memory, Purpose, Wave};
use crate::subdivision::{FacePoint, Located, Location, VertexId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pivot {
    Vertex(VertexId),
    /// The entrance of this directed link, which is also the exit of its reverse.
    LinkEnd(DirectedLinkId),
}

impl Pivot {
    pub fn located(self, map: Map<'_>) -> Located {
        match self {
            Self::Vertex(vertex) => {
                Located { location: Location::Vertex(vertex), position: map.view.vertex(vertex).position }
            }
            Self::LinkEnd(end) => map.links.ends(end)[0],
        }
    }

    /// The best path to this pivot, which the wave in `memory` must have reached.
    pub fn arrival(self, map: Map<'_>, memory: &Memory) -> BestArrival {
        match self {
            Self::Vertex(vertex) => BestArrival {
                cost: memory.labels[vertex].cost,
                point: FacePoint::on_edge(map.view.vertex(vertex).first_edge, 0.0),
                via: Via::Vertex(vertex),
            },
            Self::LinkEnd(end) => memory.entrances.get(end).expect("the wave reached the link"),
        }
    }

    /// The path between a wave's origin and this pivot, in the order of travel, and the number of that origin.
    pub fn trace<'a>(self, map: Map<'_>, memory: &Memory, tracer: &'a mut Tracer) -> (&'a Line, usize) {
        tracer.trace(map, memory, self.arrival(map, memory), self.located(map).position, usize::MAX)
    }
}

impl Wave<'_> {
    /// Makes the wave that has just begun stop at pivots. It must not have advanced yet.
    pub(super) fn stop_at_pivots(&mut self) {
        self.memory.stops_at_pivots = true;
        self.never_compact();
    }

    /// Begins a direct wave with no goal. At a pinch, it keeps to the pivot's own side.
    pub(super) fn begin_from_pivot(&mut self, pivot: Pivot) {
        let origin = (0, pivot.located(self.map));
        self.clear(Purpose::Flood, SearchDirection::BothWays);
        self.stop_at_pivots();
        match pivot {
            Pivot::Vertex(vertex) => {
                self.memory.origins.push(origin);
                self.seed(vertex, 0.0, Via::Origin(0));
            }
            Pivot::LinkEnd(_) => self.add_origin(origin),
        }
    }

    /// Begins a direct wave with no goal, from the end of a path.
    pub(super) fn begin_from_goal(&mut self, goal: Located) {
        self.clear(Purpose::Flood, SearchDirection::FromGoal);
        self.stop_at_pivots();
        self.add_origin((0, goal));
    }

    /// Returns whether a direct wave stops at `vertex`. It lists the vertex if a cheapest path can go on from there,
    /// into `shadow`.
    pub(super) fn stops_at(&mut self, vertex: VertexId, shadow: &[Option<Sector>; 2]) -> bool {
        let is_origin = matches!(self.memory.labels.arrival(vertex), Arrival::Source(_));
        let stops = self.map.view.vertex(vertex).can_bend_paths && !is_origin;
        if stops && shadow.iter().flatten().any(|sector| !sector.is_empty()) {
            self.memory.pivots.push((Pivot::Vertex(vertex), self.memory.labels[vertex].cost));
        }
        stops
    }
}
