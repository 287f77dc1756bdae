//! Triangulates the rectangles into one mesh, in which they share vertices along portals and nowhere else.

use glam::IVec2;
use rustc_hash::FxHashSet;

use super::rectangles::{Portal, Rectangle};
use super::stitching::Network;
use crate::disjoint_sets::DisjointSets;
use crate::terrain::region::sides;
use crate::terrain::simplify::PlanMesh;

/// A point on a rectangle's outline: the rectangle's index, and the distance in cells along the outline,
/// anticlockwise from `min`.
type OutlinePoint = (u32, i32);

pub(super) fn triangulate(network: &Network) -> PlanMesh {
    let rectangles = &network.rectangles[..];
    let mut outline_points = Vec::new();
    for (number, rectangle) in (0..).zip(rectangles) {
        let IVec2 { x: width, y: depth } = rectangle.max - rectangle.min;
        outline_points
            .extend([0, width, width + depth, 2 * width + depth].map(|distance| (number, distance)));
    }
    outline_points.extend(network.portals.iter().flat_map(|portal| ends_of(portal, rectangles)).flatten());
    outline_points.sort_unstable();
    outline_points.dedup();

    let (mut groups, mut starts_portal) =
        (DisjointSets::new(outline_points.len()), vec![false; outline_points.len()]);
    for portal in &network.portals {
        let ends = ends_of(portal, rectangles)
            .map(|end| end.map(|it| outline_points.partition_point(|&entry| entry < it)));
        ends.iter().for_each(|&[a, b]| groups.join(a, b));
        // The two rectangles go along the portal in opposite directions.
        let axis = usize::from(portal.axis);
        (starts_portal[ends[axis][0]], starts_portal[ends[1 - axis][1]]) = (true, true);
    }
    let mut mesh = PlanMesh::default();
    let vertices = add_vertices(&mut mesh, &outline_points, rectangles, &mut groups);

    let (mut borders, mut outline, mut first) = (FxHashSet::default(), Vec::new(), 0);
    for (own, rectangle) in outline_points.chunk_by(|a, b| a.0 == b.0).zip(rectangles) {
        outline.clear();
        for ([from, to], &is_portal) in
            sides(&vertices[first..first + own.len()]).zip(&starts_portal[first..])
        {
            outline.push(from);
            // Two rectangles can share both ends of a side that is not a portal. An extra vertex at the
            // midpoint stops them from sharing the edge.
            if !is_portal && borders.insert([from, to]) && borders.contains(&[to, from]) {
                outline.push(mesh.add_midpoint([from, to]));
            }
        }
        fill(&mut mesh, &outline, rectangle);
        first += own.len();
    }
    mesh
}

/// Each end of a portal, as a point on the outline of each of its two rectangles.
fn ends_of(portal: &Portal, rectangles: &[Rectangle]) -> [[OutlinePoint; 2]; 2] {
    let axis = usize::from(portal.axis);
    portal.span.map(|along| {
        let mut point = IVec2::splat(along);
        point[axis] = rectangles[portal.rectangles[0] as usize].max[axis];
        portal.rectangles.map(|number| {
            let Rectangle { min, max, .. } = rectangles[number as usize];
            let distance = (point - min).element_sum();
            let is_first_half = point.y == min.y || point.x == max.x;
            (number, if is_first_half { distance } else { 2 * (max - min).element_sum() - distance })
        })
    })
}

fn point_of(distance: i32, Rectangle { min, max, .. }: &Rectangle) -> IVec2 {
    let size = max - min;
    let along_two_sides = |distance: i32| IVec2::new(distance.min(size.x), (distance - size.x).max(0));
    if distance <= size.element_sum() {
        min + along_two_sides(distance)
    } else {
        max - along_two_sides(distance - size.element_sum())
    }
}

/// Adds a vertex for each group of joined outline points, and returns the vertex of each point.
fn add_vertices(
    mesh: &mut PlanMesh,
    outline_points: &[OutlinePoint],
    rectangles: &[Rectangle],
    groups: &mut DisjointSets,
) -> Vec<u32> {
    let (mut vertices, mut found) =
        (Vec::with_capacity(outline_points.len()), Vec::<(IVec2, f64, f64)>::new());
    for (entry, &(rectangle, distance)) in outline_points.iter().enumerate() {
        let rectangle = &rectangles[rectangle as usize];
        let point = point_of(distance, rectangle);
        let height = rectangle.height_at(point.as_dvec2());
        let vertex = vertices.get(groups.root(entry)).copied().unwrap_or_else(|| {
            found.push((point, height, height));
            found.len() as u32 - 1
        });
        let (_, low, high) = &mut found[vertex as usize];
        (*low, *high) = (low.min(height), high.max(height));
        vertices.push(vertex);
    }
    for (point, low, high) in found {
        // The vertex is half way up any step, which turns the step into a slope on each side.
        mesh.add_vertex(point.as_dvec2(), low.midpoint(high));
    }
    vertices
}

/// Fills a rectangle with a strip of triangles from its first corner to the opposite one.
fn fill(mesh: &mut PlanMesh, outline: &[u32], rectangle: &Rectangle) {
    let far_corner = rectangle.max.as_dvec2();
    let (mut ahead, mut behind) = (1, outline.len() - 1);
    mesh.add_face([outline[0], outline[ahead], outline[behind]], rectangle.terrain);
    while behind - ahead > 1 {
        let left_to_go = |entry: usize| (far_corner - mesh.point(outline[entry])).element_sum();
        let next = if left_to_go(ahead + 1) >= left_to_go(behind - 1) { ahead + 1 } else { behind - 1 };
        mesh.add_face([outline[ahead], outline[next], outline[behind]], rectangle.terrain);
        if next == ahead + 1 { ahead = next } else { behind = next }
    }
}
