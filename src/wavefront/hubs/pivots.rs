//! Numbers a map's pivots: first the ends of its links, and then the vertices that can bend paths.

use crate::subdivision::{VertexId, index_type};
use crate::wavefront::direct::Pivot;
use crate::wavefront::links::DirectedLinkId;
use crate::wavefront::wave::Map;

index_type!(
    /// A pivot of one map.
    PivotId
);

#[derive(Debug)]
pub(super) struct Pivots {
    link_end_count: usize,
    vertices: Vec<VertexId>,
    /// For each vertex of the map, how many pivots come before it.
    by_vertex: Vec<PivotId>,
}

impl Pivots {
    pub fn new(map: Map<'_>) -> Self {
        let (link_end_count, mut vertices) = (map.links.directed_count(), Vec::new());
        let by_vertex = Vec::from_iter(map.view.vertices.iter().enumerate().map(|(index, vertex)| {
            let id = PivotId::new(link_end_count + vertices.len());
            vertices.extend(vertex.can_bend_paths.then_some(VertexId::new(index)));
            id
        }));
        vertices.shrink_to_fit();
        Self { link_end_count, vertices, by_vertex }
    }

    pub fn len(&self) -> usize {
        self.link_end_count + self.vertices.len()
    }

    #[inline(always)]
    pub fn id(&self, pivot: Pivot) -> PivotId {
        match pivot {
            Pivot::Vertex(vertex) => self.by_vertex[vertex.index()],
            Pivot::LinkEnd(end) => PivotId::new(end.index()),
        }
    }

    #[inline(always)]
    pub fn get(&self, id: PivotId) -> Pivot {
        match id.index().checked_sub(self.link_end_count) {
            Some(index) => Pivot::Vertex(self.vertices[index]),
            None => Pivot::LinkEnd(DirectedLinkId::new(id.index())),
        }
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.vertices[..]) + size_of_val(&self.by_vertex[..])
    }
}
