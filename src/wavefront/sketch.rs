//! A field's bundles as plain geometry, for drawing.

use glam::{DVec2, DVec3};

use super::bend::{ChainBuffer, CrossingId, SourceShape};
use super::bundle::{Bundle, Spread};
use super::field::Field;
use super::ray::Ray;
use crate::subdivision::{HalfEdgeId, View};

/// A place that a wave came to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TracedPoint {
    /// On the ground, with z up.
    pub position: DVec3,
    /// The cost of the ray that came there. Another may have been cheaper.
    pub cost: f64,
}

/// What the rays of a [`TracedBundle`] have been through.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BundleKind {
    /// They come straight from a source.
    Straight,
    /// They have crossed into another cost, and bent by Snell's law.
    Refracted,
    /// They ran along the edge of cheaper ground, and left it at the critical angle.
    Critical,
}

/// The rays between two siblings, as they cross one face.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TracedBundle {
    /// What the rays have been through.
    pub kind: BundleKind,
    /// Each sibling, from where it enters the face to where it leaves.
    pub siblings: [[TracedPoint; 2]; 2],
    /// The face's far corner, if it lies between the siblings. The bundle splits there.
    pub corner: Option<DVec3>,
}

impl Field<'_> {
    /// The origins, and then each vertex that sent out rays of its own.
    pub fn sketch_sources(self) -> Vec<TracedPoint> {
        let origins = self
            .memory
            .origins
            .iter()
            .map(|(_, origin)| TracedPoint { position: origin.position, cost: 0.0 });
        let vertices = self.memory.record.expanded.iter().map(|&vertex| TracedPoint {
            position: self.map.view.vertex(vertex).position,
            cost: self.memory.labels[vertex].cost,
        });
        origins.chain(vertices.filter(|vertex| vertex.cost > 0.0)).collect()
    }

    pub fn sketch_bundles(self) -> Vec<TracedBundle> {
        let mut steps = ChainBuffer::default();
        let bundles = self.memory.record.bundles.iter();
        bundles
            .flat_map(|bundle| self.first_leg(bundle, &mut steps).into_iter().chain([self.leg(bundle)]))
            .collect()
    }

    fn leg(self, bundle: &Bundle) -> TracedBundle {
        let (view, edge) = (self.map.view, bundle.edge);
        let (side, weight) = (view.side(edge), view.face(edge.face()).weight);
        let cross = |ray: Ray| {
            let travel = travel_to_far_side(&ray, side.len, side.apex);
            [0.0, travel].map(|travel| TracedPoint {
                position: on_ground(view, edge, ray.position() + ray.direction * travel),
                cost: ray.cost + weight * travel,
            })
        };
        let [left, right] = bundle.siblings;
        TracedBundle {
            kind: match bundle.spread {
                Spread::Fan => BundleKind::Straight,
                Spread::Refracted => BundleKind::Refracted,
                Spread::Parallel => BundleKind::Critical,
            },
            siblings: bundle.siblings.map(cross),
            corner: (left.miss(side.apex) < 0.0 && right.miss(side.apex) > 0.0)
                .then(|| on_ground(view, edge, side.apex)),
        }
    }

    /// The leg from a point source to its first edge, if `bundle` is the first from that source. The wave
    /// does not record this leg, because the bundle starts at the edge.
    fn first_leg(self, bundle: &Bundle, steps: &mut ChainBuffer) -> Option<TracedBundle> {
        if self.memory.crossings[bundle.crossing.index()].previous != CrossingId::NONE {
            return None;
        }
        let source = self.memory.bends.chain(bundle.bend, steps).source;
        let SourceShape::Point { position } = source.shape else { return None };
        let (view, side) = (self.map.view, self.map.view.side(bundle.edge));
        let position = on_ground(view, side.twin, DVec2::new(side.len, 0.0) - position);
        let siblings = bundle.siblings.map(|ray| {
            let end = TracedPoint { position: on_ground(view, bundle.edge, ray.position()), cost: ray.cost };
            [TracedPoint { position, cost: source.cost }, end]
        });
        Some(TracedBundle { kind: BundleKind::Straight, siblings, corner: None })
    }
}

/// How far a ray goes before it leaves a face whose base is `len` long.
fn travel_to_far_side(ray: &Ray, len: f64, apex: DVec2) -> f64 {
    let foot = if ray.miss(apex) < 0.0 { DVec2::ZERO } else { DVec2::new(len, 0.0) };
    let travel = (foot - ray.position()).perp_dot(apex - foot) / ray.direction.perp_dot(apex - foot);
    // A ray that runs along the side never meets it.
    let furthest = ray.position().distance(apex).max(ray.position().distance(foot));
    if travel.is_finite() { travel.clamp(0.0, furthest) } else { furthest }
}

/// The 3D position of a point given in the frame of `edge`.
fn on_ground(view: &View, edge: HalfEdgeId, point: DVec2) -> DVec3 {
    let side = view.side(edge);
    let [start, end, apex] =
        [edge, edge.next(), edge.previous()].map(|edge| view.vertex(view.side(edge).origin).position);
    let height = point.y / side.apex.y;
    start + (end - start) * ((point.x - height * side.apex.x) / side.len) + (apex - start) * height
}
