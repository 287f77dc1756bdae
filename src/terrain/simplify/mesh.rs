//! A mesh that supports removing vertices. Seen from above, every face is anticlockwise.

use glam::{DVec2, DVec3};

use crate::subdivision::{TerrainId, VertexId};
use crate::terrain::overlay;
use crate::terrain::soup::{Soup, Triangle};

pub(super) struct Face {
    /// Anticlockwise.
    pub corners: [u32; 3],
    pub terrain: TerrainId,
    /// Points of the original surface that lie above or below this face. Later changes must stay near them.
    pub samples: Vec<DVec3>,
}

#[derive(Default)]
pub(in crate::terrain) struct PlanMesh {
    pub(super) points: Vec<DVec2>,
    pub(super) heights: Vec<f64>,
    /// The faces at each vertex, in no order. A vertex that was removed has none.
    pub(super) faces_at: Vec<Vec<u32>>,
    pub(super) faces: Vec<Face>,
    /// The indices of the unused slots in `faces`.
    free: Vec<u32>,
}

/// The faces round a vertex, anticlockwise. Face `i` has the vertex, and neighbours `i` and `i + 1`.
#[derive(Default)]
pub(super) struct Fan {
    pub faces: Vec<u32>,
    /// There is one more neighbour than there are faces. The last repeats the first, unless the vertex is on
    /// the boundary.
    pub neighbours: Vec<u32>,
}

impl Fan {
    pub fn is_closed(&self) -> bool {
        self.neighbours.first() == self.neighbours.last()
    }
}

impl PlanMesh {
    pub fn add_vertex(&mut self, point: DVec2, height: f64) -> u32 {
        self.points.push(point);
        self.heights.push(height);
        self.faces_at.push(Vec::with_capacity(8));
        self.points.len() as u32 - 1
    }

    /// Removes the vertex that was added last, which must have no faces.
    pub(super) fn remove_last_vertex(&mut self) {
        self.points.pop();
        self.heights.pop();
        self.faces_at.pop();
    }

    /// Whether a vertex is still in the mesh.
    pub fn has_vertex(&self, vertex: u32) -> bool {
        !self.faces_at[vertex as usize].is_empty()
    }

    pub fn vertices(&self) -> impl Iterator<Item = u32> {
        (0..self.points.len() as u32).filter(|&vertex| self.has_vertex(vertex))
    }

    pub fn add_midpoint(&mut self, [a, b]: [u32; 2]) -> u32 {
        self.add_vertex(
            (self.point(a) + self.point(b)) / 2.0,
            self.position(a).z.midpoint(self.position(b).z),
        )
    }

    pub fn add_face(&mut self, corners: [u32; 3], terrain: TerrainId) -> u32 {
        let face = Face { corners, terrain, samples: Vec::new() };
        let number = self.free.pop().unwrap_or(self.faces.len() as u32);
        match self.faces.get_mut(number as usize) {
            Some(free) => *free = face,
            None => self.faces.push(face),
        }
        corners.iter().for_each(|&corner| self.faces_at[corner as usize].push(number));
        number
    }

    pub(super) fn remove_face(&mut self, face: u32) {
        for corner in self.faces[face as usize].corners {
            self.faces_at[corner as usize].retain(|&other| other != face);
        }
        self.free.push(face);
    }

    pub fn point(&self, vertex: u32) -> DVec2 {
        self.points[vertex as usize]
    }

    pub fn position(&self, vertex: u32) -> DVec3 {
        self.point(vertex).extend(self.heights[vertex as usize])
    }

    pub(super) fn terrain(&self, face: u32) -> TerrainId {
        self.faces[face as usize].terrain
    }

    /// Twice the area of three vertices, positive if they are anticlockwise.
    pub(super) fn turn(&self, [a, b, c]: [u32; 3]) -> f64 {
        turn([a, b, c].map(|vertex| self.point(vertex)))
    }

    pub(super) fn has_edge(&self, [a, b]: [u32; 2]) -> bool {
        self.faces_at[a as usize].iter().any(|&face| self.faces[face as usize].corners.contains(&b))
    }

    /// The other two corners of a face, anticlockwise from `vertex`.
    fn opposite(&self, face: u32, vertex: u32) -> [u32; 2] {
        match self.faces[face as usize].corners {
            [a, b, c] if a == vertex => [b, c],
            [a, b, c] if b == vertex => [c, a],
            [a, b, _] => [a, b],
        }
    }

    /// Whether a vertex is on the edge of the ground.
    pub fn is_on_edge(&self, vertex: u32) -> bool {
        // A neighbour that is in two faces cancels out of the XOR. Only the two along a boundary are left.
        let neighbours = self.faces_at[vertex as usize].iter().flat_map(|&face| self.opposite(face, vertex));
        neighbours.fold(0, |odd_ones, neighbour| odd_ones ^ neighbour) != 0
    }

    /// Fills `fan` with the faces around a vertex. Returns `None` if the vertex has no faces, or they do not
    /// form a single fan that goes around it at most once.
    pub(super) fn read_fan(&self, vertex: u32, fan: &mut Fan) -> Option<()> {
        let faces = &self.faces_at[vertex as usize];
        let is_closed = !self.is_on_edge(vertex);
        let is_first = |face: &&u32| {
            let start = self.opposite(**face, vertex)[0];
            is_closed || faces.iter().all(|&other| self.opposite(other, vertex)[1] != start)
        };
        let mut neighbour = self.opposite(*faces.iter().find(is_first)?, vertex)[0];
        fan.faces.clear();
        fan.neighbours.clear();
        fan.neighbours.push(neighbour);
        for _ in faces {
            let &face = faces.iter().find(|&&face| self.opposite(face, vertex)[0] == neighbour)?;
            neighbour = self.opposite(face, vertex)[1];
            fan.faces.push(face);
            fan.neighbours.push(neighbour);
        }
        let side = |other: &u32| self.turn([vertex, fan.neighbours[0], *other]);
        let last = fan.neighbours.len() - usize::from(fan.is_closed());
        let comes_round =
            fan.neighbours[..last].array_windows().any(|[a, b]| side(a) < 0.0 && side(b) >= 0.0);
        (!comes_round).then_some(())
    }

    pub fn into_soup(self, to_world: impl Fn(DVec2) -> DVec2) -> Soup {
        let positions =
            self.points.iter().zip(&self.heights).map(|(&point, &z)| to_world(point).extend(z)).collect();
        let mut is_free = vec![false; self.faces.len()];
        self.free.iter().for_each(|&face| is_free[face as usize] = true);
        let faces = self.faces.iter().zip(is_free).filter(|&(_, is_free)| !is_free);
        let triangles = faces.map(|(face, _)| Triangle {
            corners: face.corners.map(|corner| VertexId::new(corner as usize)),
            terrain: face.terrain,
            source: 0,
        });
        Soup { positions, triangles: triangles.collect() }
    }
}

pub(super) fn turn([a, b, c]: [DVec2; 3]) -> f64 {
    overlay::turn([a.extend(0.0), b.extend(0.0), c.extend(0.0)])
}

/// Whether a point is in an anticlockwise triangle, or on its outline.
pub(in crate::terrain) fn holds([a, b, c]: [DVec2; 3], point: DVec2) -> bool {
    turn([a, b, point]) >= 0.0 && turn([b, c, point]) >= 0.0 && turn([c, a, point]) >= 0.0
}

/// The parameter, from 0 to 1, of the point on a segment that is nearest to `point`.
pub(in crate::terrain) fn nearest_share([from, to]: [DVec2; 2], point: DVec2) -> f64 {
    ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0)
}

pub(super) fn distance_to_segment(point: DVec2, ends: [DVec2; 2]) -> f64 {
    point.distance(ends[0].lerp(ends[1], nearest_share(ends, point)))
}
