//! Triangulates a grid of heights by greedy insertion: the pixel that is furthest from the surface becomes a
//! vertex, until every pixel is within the allowed error.

use std::collections::BinaryHeap;

use glam::{DVec2, UVec2};
use ordered_float::OrderedFloat;
use spade::handles::{FaceHandle, FixedVertexHandle, InnerTag};
use spade::{DelaunayTriangulation, Point2, Triangulation};

use crate::formats::error::{Result, malformed};
use crate::formats::limits;

pub(super) struct Heights {
    pub size: UVec2,
    /// Each pixel's height level, in row-major order.
    pub levels: Vec<f32>,
}

type Surface = DelaunayTriangulation<Point2<f64>>;
type Face<'a> = FaceHandle<'a, InnerTag, Point2<f64>, (), (), ()>;

/// The pixel with the greatest height error in one triangle. A later insertion may remove that triangle, and
/// then the candidate is skipped.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    error: OrderedFloat<f64>,
    pixel: [u32; 2],
    corners: [FixedVertexHandle; 3],
}

/// Returns the pixels chosen as vertices, and triangles over them that pass within `max_error` of every
/// pixel.
pub(super) fn simplify(heights: &Heights, max_error: f64) -> Result<(Vec<UVec2>, Vec<[u32; 3]>)> {
    let point = |[x, y]: [u32; 2]| Point2::new(f64::from(x), f64::from(y));
    let mut surface = Surface::new();
    let UVec2 { x: right, y: bottom } = heights.size - 1;
    for corner in [[0, 0], [right, 0], [right, bottom], [0, bottom]] {
        surface.insert(point(corner)).map_err(malformed)?;
    }
    let too_far = |face| Some(heights.worst_pixel(face)).filter(|worst| worst.error.0 > max_error);
    let mut candidates: BinaryHeap<_> = surface.inner_faces().filter_map(too_far).collect();
    while let Some(Candidate { pixel, corners: [a, b, c], .. }) = candidates.pop() {
        let opposite = surface.get_edge_from_neighbors(a, b).and_then(|edge| edge.opposite_vertex());
        if opposite.map(|vertex| vertex.fix()) != Some(c) {
            continue;
        }
        let vertex = surface.insert_with_hint(point(pixel), a).map_err(malformed)?;
        limits::TRIANGLES
            .check(surface.num_inner_faces() as u64)
            .map_err(|error| error.within("at this max error"))?;
        let around = surface.vertex(vertex).out_edges().filter_map(|edge| edge.face().as_inner());
        candidates
            .extend(around.map(|face| heights.worst_pixel(face)).filter(|worst| worst.error.0 > max_error));
    }
    let pixels = surface.vertices().map(|vertex| plan(vertex.position()).as_uvec2()).collect();
    let corners = |face: Face| face.vertices().map(|vertex| vertex.fix().index() as u32);
    Ok((pixels, surface.inner_faces().map(corners).collect()))
}

fn plan(point: Point2<f64>) -> DVec2 {
    DVec2::new(point.x, point.y)
}

impl Heights {
    pub fn at(&self, pixel: UVec2) -> f64 {
        self.levels[(pixel.y * self.size.x + pixel.x) as usize].into()
    }

    pub fn span(&self) -> f64 {
        let levels = || self.levels.iter().copied();
        (levels().fold(0.0, f32::max) - levels().fold(f32::INFINITY, f32::min)).into()
    }

    fn worst_pixel(&self, face: Face) -> Candidate {
        let corners @ [a, b, c] = face.positions().map(plan);
        let [level, level_b, level_c] = corners.map(|corner| self.at(corner.as_uvec2()));
        let slope = ((b - a).perp() * (level_c - level) - (c - a).perp() * (level_b - level))
            / (b - a).perp_dot(c - a);
        let (mut error, mut pixel) = (0.0, [0, 0]);
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        for y in low.y as u32..=high.y as u32 {
            let (mut left, mut right) = (low.x, high.x);
            for [from, to] in [[a, b], [b, c], [c, a]].into_iter().filter(|[from, to]| from.y != to.y) {
                // Dividing whole numbers only once keeps `x` exact when a pixel lies on the side.
                let x = from.x + (to.x - from.x) * (f64::from(y) - from.y) / (to.y - from.y);
                if to.y > from.y { right = right.min(x) } else { left = left.max(x) }
            }
            for here in (left.ceil() as u32..=right.floor() as u32).map(|x| UVec2::new(x, y)) {
                let miss = (level + slope.dot(here.as_dvec2() - a) - self.at(here)).abs();
                if miss > error && !corners.contains(&here.as_dvec2()) {
                    (error, pixel) = (miss, here.into());
                }
            }
        }
        Candidate { error: error.into(), pixel, corners: face.vertices().map(|vertex| vertex.fix()) }
    }
}
