//! Triangulates one sheet by greedy insertion: the point of the true surface that is furthest from the simple one
//! becomes a vertex, until all are within the tolerance.
//!
//! Two surfaces of triangles differ most at a vertex, or where their edges cross, so those are the points tried.

use std::collections::BinaryHeap;

use glam::{DVec2, DVec3};
use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;
use spade::handles::{FixedFaceHandle, FixedVertexHandle, InnerTag};
use spade::{ConstrainedDelaunayTriangulation, HasPosition, Point2, PositionInTriangulation, Triangulation};

use super::borders::OutlineEdge;
use crate::subdivision::{SheetMesh, SimpleFace, VertexId};

/// Refining stops at this many nodes for each true vertex. Only a tolerance near rounding gets that far.
const MOST_NODES_PER_VERTEX: usize = 4;

type FaceHandle = FixedFaceHandle<InnerTag>;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub position: DVec3,
    /// `None` for a point on a true edge.
    pub vertex: Option<VertexId>,
}

impl HasPosition for Node {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        spade::mitigate_underflow(Point2::new(self.position.x, self.position.y))
    }
}

/// What is known of one face of the triangulation.
#[derive(Default)]
struct Cell {
    is_inside: bool,
    /// The true vertices that lie over or under it.
    samples: Vec<Node>,
    /// Its point that is to become a node. It is `None` if the face has changed since it was queued.
    worst: Option<(Node, f64)>,
    /// The true triangle at its centre, once its edges have been checked.
    seed: Option<u32>,
}

pub(super) struct Refinement<'a> {
    mesh: &'a SheetMesh,
    tolerance: f64,
    surface: ConstrainedDelaunayTriangulation<Node>,
    cells: Vec<Cell>,
    queue: BinaryHeap<(OrderedFloat<f64>, FaceHandle)>,
    /// Buffers for one insertion.
    loose: Vec<Node>,
    fan: Vec<(FaceHandle, [DVec2; 2])>,
}

impl<'a> Refinement<'a> {
    pub fn run(
        mesh: &'a SheetMesh,
        outline: &[OutlineEdge],
        inner: impl Iterator<Item = VertexId>,
        tolerance: f64,
    ) -> Self {
        let node = |vertex: VertexId| Node { position: mesh.positions[vertex.index()], vertex: Some(vertex) };
        let (mut numbers, mut nodes) = (FxHashMap::default(), Vec::new());
        let mut number = |vertex: VertexId| {
            *numbers.entry(vertex).or_insert_with(|| {
                nodes.push(node(vertex));
                nodes.len() - 1
            })
        };
        let edges = outline.iter().map(|edge| edge.ends.map(&mut number)).collect();
        let surface = ConstrainedDelaunayTriangulation::try_bulk_load_cdt(nodes, edges, |_| {})
            .expect("a geometry's coordinates are in range");
        let mut cells = Vec::new();
        cells.resize_with(surface.num_all_faces(), Cell::default);
        let mut this = Self {
            mesh,
            tolerance,
            surface,
            cells,
            queue: BinaryHeap::new(),
            loose: Vec::new(),
            fan: Vec::new(),
        };
        let first = &outline[0];
        let Some(start) = this.face_beside(first) else { return this };
        this.mark_inside(start);
        let most_nodes = MOST_NODES_PER_VERTEX * (this.scatter(inner.map(node)) + outline.len());
        loop {
            while let Some((error, face)) = this.queue.pop() {
                let worst = this.cells[face.index()].worst.take_if(|&mut (_, own)| own == error.0);
                if let Some((node, _)) = worst.filter(|_| this.surface.num_vertices() < most_nodes) {
                    this.insert(node, face);
                }
            }
            this.check_edges(first);
            if this.queue.is_empty() {
                return this;
            }
        }
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> {
        self.surface.vertices().map(|vertex| *vertex.data())
    }

    /// Each face's nodes, anticlockwise, and the true triangle at its centre.
    pub fn faces(&self) -> impl Iterator<Item = ([usize; 3], u32)> {
        self.surface.inner_faces().filter_map(|face| {
            Some((face.vertices().map(|vertex| vertex.index()), self.cells[face.index()].seed?))
        })
    }

    fn face_beside(&self, edge: &OutlineEdge) -> Option<FaceHandle> {
        let find = |end: VertexId| self.surface.vertices().find(|vertex| vertex.data().vertex == Some(end));
        let [from, to] = [find(edge.ends[0])?.fix(), find(edge.ends[1])?.fix()];
        Some(self.surface.get_edge_from_neighbors(from, to)?.face().as_inner()?.fix())
    }

    fn simple(&self, face: FaceHandle) -> SimpleFace {
        SimpleFace {
            corners: self.surface.face(face).vertices().map(|vertex| vertex.data().position),
            seed: 0,
        }
    }

    /// The faces beyond those of a face's edges that are not on the outline, each with the edge's ends.
    fn neighbours(&self, face: FaceHandle) -> [Option<(FaceHandle, [DVec3; 2])>; 3] {
        self.surface.face(face).adjacent_edges().map(|edge| {
            let beyond = edge.rev().face().as_inner().filter(|_| !edge.is_constraint_edge())?;
            Some((beyond.fix(), edge.vertices().map(|end| end.data().position)))
        })
    }

    fn mark_inside(&mut self, start: FaceHandle) {
        let mut pending = vec![start];
        while let Some(face) = pending.pop() {
            if !std::mem::replace(&mut self.cells[face.index()].is_inside, true) {
                pending.extend(self.neighbours(face).into_iter().flatten().map(|(beyond, _)| beyond));
            }
        }
    }

    /// The inside face that holds a point, unless it is on the outline or on a node.
    fn locate(&self, node: Node, hint: FixedVertexHandle) -> Option<FaceHandle> {
        let face = match self.surface.locate_with_hint(node.position(), hint) {
            PositionInTriangulation::OnFace(face) => face,
            PositionInTriangulation::OnEdge(edge) => {
                let edge = self.surface.directed_edge(edge);
                edge.face().as_inner().filter(|_| !edge.is_constraint_edge())?.fix()
            }
            _ => return None,
        };
        self.cells[face.index()].is_inside.then_some(face)
    }

    /// Gives each inner vertex to the face that holds it, and returns how many there are.
    fn scatter(&mut self, inner: impl Iterator<Item = Node>) -> usize {
        let (mut last, mut count) = (None::<(FaceHandle, [DVec2; 3])>, 0);
        for node in inner {
            let point = node.position.truncate();
            let holds = |&(_, [a, b, c]): &(FaceHandle, [DVec2; 3])| {
                [[a, b], [b, c], [c, a]].iter().all(|&[from, to]| (to - from).perp_dot(point - from) > 0.0)
            };
            let hint = last.map_or(FixedVertexHandle::from_index(0), |(face, _)| self.corner_of(face));
            let found =
                || self.locate(node, hint).map(|face| (face, self.simple(face).corners.map(DVec3::truncate)));
            last = last.filter(holds).or_else(found);
            last.iter().for_each(|(face, _)| self.cells[face.index()].samples.push(node));
            count += 1;
        }
        self.surface.fixed_inner_faces().for_each(|face| self.check_samples(face));
        count
    }

    fn corner_of(&self, face: FaceHandle) -> FixedVertexHandle {
        self.surface.face(face).vertices()[0].fix()
    }

    fn insert(&mut self, node: Node, near: FaceHandle) {
        let hint = self.corner_of(near);
        let inserted = self.locate(node, hint).and_then(|_| self.surface.insert_with_hint(node, hint).ok());
        let Some(vertex) = inserted else { return };
        self.cells.resize_with(self.surface.num_all_faces(), Cell::default);
        // The faces that the insertion changed are those that are now round the new vertex.
        let (centre, mut fan) = (node.position.truncate(), std::mem::take(&mut self.fan));
        fan.clear();
        for edge in self.surface.vertex(vertex).out_edges() {
            let spokes = [edge.to(), edge.prev().from()].map(|end| end.data().position.truncate() - centre);
            fan.extend(edge.face().as_inner().map(|face| (face.fix(), spokes)));
        }
        for (face, _) in &fan {
            let cell = &mut self.cells[face.index()];
            self.loose.extend_from_slice(&cell.samples);
            *cell = Cell { is_inside: true, ..Cell::default() };
        }
        let mut wedge = 0;
        for sample in self.loose.drain(..).filter(|sample| sample.vertex != node.vertex) {
            let offset = sample.position.truncate() - centre;
            for _ in 0..fan.len() {
                let [first, second] = fan[wedge].1;
                if first.perp_dot(offset) >= 0.0 && offset.perp_dot(second) >= 0.0 {
                    break;
                }
                wedge = if wedge + 1 == fan.len() { 0 } else { wedge + 1 };
            }
            self.cells[fan[wedge].0.index()].samples.push(sample);
        }
        fan.iter().for_each(|&(face, _)| self.check_samples(face));
        self.fan = fan;
    }

    fn check_samples(&mut self, face: FaceHandle) {
        let [a, b, c] = self.simple(face).corners;
        let normal = (b - a).cross(c - a);
        let (normal, mut worst) = (normal / normal.z, (None, self.tolerance));
        for sample in &self.cells[face.index()].samples {
            let error = normal.dot(sample.position - a).abs();
            if error > worst.1 {
                worst = (Some(sample), error);
            }
        }
        self.queue_worst(face, worst.0.copied(), worst.1);
    }

    fn queue_worst(&mut self, face: FaceHandle, node: Option<Node>, error: f64) {
        self.cells[face.index()].worst = node.map(|node| (node, error));
        self.queue.extend(node.map(|_| (OrderedFloat(error), face)));
    }

    /// Gives each new face its seed, by walking to it from a neighbour, and checks the heights along its edges.
    fn check_edges(&mut self, first: &OutlineEdge) {
        let mut pending = Vec::from_iter(
            self.surface.fixed_inner_faces().filter(|it| self.cells[it.index()].seed.is_some()),
        );
        if let Some(face) = self.face_beside(first).filter(|face| self.cells[face.index()].seed.is_none()) {
            let [from, to] = first.beside.1.map(|end| self.mesh.positions[end.index()].truncate());
            self.check_face(face, first.beside.0.index() as u32, self.simple(face).inside(from.midpoint(to)));
            pending.push(face);
        }
        while let Some(face) = pending.pop() {
            for (beyond, [from, to]) in self.neighbours(face).into_iter().flatten() {
                if let (Some(seed), None) = (self.cells[face.index()].seed, self.cells[beyond.index()].seed) {
                    let middle = from.midpoint(to).truncate();
                    self.check_face(
                        beyond,
                        self.mesh.walk(seed, [self.simple(face).centre(), middle], |_, _| {}),
                        middle,
                    );
                    pending.push(beyond);
                }
            }
        }
    }

    /// `point` is a point of the face, in the true triangle `triangle`.
    fn check_face(&mut self, face: FaceHandle, triangle: u32, point: DVec2) {
        let simple = self.simple(face);
        let seed = self.mesh.walk(triangle, [point, simple.centre()], |_, _| {});
        self.cells[face.index()].seed = Some(seed);
        let mut worst = (None, self.tolerance);
        for (beyond, [from, to]) in self.neighbours(face).into_iter().flatten() {
            if self.cells[beyond.index()].seed.is_some() {
                let line = [from, to].map(|end| simple.inside(end.truncate()));
                let start = self.mesh.walk(seed, [simple.centre(), line[0]], |_, _| {});
                self.mesh.walk(start, line, |share, position| {
                    let error = (position.z - from.z - (to.z - from.z) * share).abs();
                    if error > worst.1 {
                        worst = (Some(Node { position, vertex: None }), error);
                    }
                });
            }
        }
        self.queue_worst(face, worst.0, worst.1);
    }
}
