//! Makes one mesh of a network's rectangles, in which they share vertices along every portal and nowhere else.

use glam::IVec2;
use rustc_hash::FxHashSet;

use super::rectangles::{Portal, Rectangle};
use super::stitching::Network;
use crate::disjoint_sets::DisjointSets;
use crate::terrain::region::sides;
use crate::terrain::simplify::PlanMesh;

/// A point on the outline of a rectangle: the rectangle, and the way round to it, anticlockwise from `min`.
type Stop = (u32, i32);

pub(super) fn triangulate(network: &Network) -> PlanMesh {
    let rectangles = &network.rectangles[..];
    let mut stops = Vec::new();
    for (number, rectangle) in (0..).zip(rectangles) {
        let IVec2 { x: width, y: depth } = rectangle.max - rectangle.min;
        stops.extend([0, width, width + depth, 2 * width + depth].map(|way| (number, way)));
    }
    stops.extend(network.portals.iter().flat_map(|portal| ends_of(portal, rectangles)).flatten());
    stops.sort_unstable();
    stops.dedup();

    let (mut groups, mut starts_portal) = (DisjointSets::new(stops.len()), vec![false; stops.len()]);
    for portal in &network.portals {
        let ends =
            ends_of(portal, rectangles).map(|end| end.map(|it| stops.partition_point(|&stop| stop < it)));
        ends.iter().for_each(|&[a, b]| groups.join(a, b));
        // The two rectangles go along the portal in opposite directions.
        let axis = usize::from(portal.axis);
        (starts_portal[ends[axis][0]], starts_portal[ends[1 - axis][1]]) = (true, true);
    }
    let mut mesh = PlanMesh::default();
    let vertices = add_vertices(&mut mesh, &stops, rectangles, &mut groups);

    let (mut borders, mut outline, mut first) = (FxHashSet::default(), Vec::new(), 0);
    for (own, rectangle) in stops.chunk_by(|a, b| a.0 == b.0).zip(rectangles) {
        outline.clear();
        for ([from, to], &is_portal) in
            sides(&vertices[first..first + own.len()]).zip(&starts_portal[first..])
        {
            outline.push(from);
            // Two rectangles can be joined at both ends of a side, and not along it. A vertex keeps them apart.
            if !is_portal && borders.insert([from, to]) && borders.contains(&[to, from]) {
                outline.push(mesh.add_midpoint([from, to]));
            }
        }
        fill(&mut mesh, &outline, rectangle);
        first += own.len();
    }
    mesh
}

/// Each end of a portal, as a stop of each of its rectangles.
fn ends_of(portal: &Portal, rectangles: &[Rectangle]) -> [[Stop; 2]; 2] {
    let axis = usize::from(portal.axis);
    portal.span.map(|along| {
        let mut point = IVec2::splat(along);
        point[axis] = rectangles[portal.rectangles[0] as usize].max[axis];
        portal.rectangles.map(|number| {
            let Rectangle { min, max, .. } = rectangles[number as usize];
            let way = (point - min).element_sum();
            let is_first_half = point.y == min.y || point.x == max.x;
            (number, if is_first_half { way } else { 2 * (max - min).element_sum() - way })
        })
    })
}

fn point_of(way: i32, Rectangle { min, max, .. }: &Rectangle) -> IVec2 {
    let size = max - min;
    let along_two_sides = |way: i32| IVec2::new(way.min(size.x), (way - size.x).max(0));
    if way <= size.element_sum() {
        min + along_two_sides(way)
    } else {
        max - along_two_sides(way - size.element_sum())
    }
}

/// Adds a vertex for each group of stops, and returns each stop's.
fn add_vertices(
    mesh: &mut PlanMesh,
    stops: &[Stop],
    rectangles: &[Rectangle],
    groups: &mut DisjointSets,
) -> Vec<u32> {
    let (mut vertices, mut found) = (Vec::with_capacity(stops.len()), Vec::<(IVec2, f64, f64)>::new());
    for (stop, &(rectangle, way)) in stops.iter().enumerate() {
        let rectangle = &rectangles[rectangle as usize];
        let point = point_of(way, rectangle);
        let height = rectangle.height_at(point.as_dvec2());
        let vertex = vertices.get(groups.root(stop)).copied().unwrap_or_else(|| {
            found.push((point, height, height));
            found.len() as u32 - 1
        });
        let (_, low, high) = &mut found[vertex as usize];
        (*low, *high) = (low.min(height), high.max(height));
        vertices.push(vertex);
    }
    for (point, low, high) in found {
        // A step becomes a slope, half on each side of it.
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
        let left_to_go = |stop: usize| (far_corner - mesh.point(outline[stop])).element_sum();
        let next = if left_to_go(ahead + 1) >= left_to_go(behind - 1) { ahead + 1 } else { behind - 1 };
        mesh.add_face([outline[ahead], outline[next], outline[behind]], rectangle.terrain);
        if next == ahead + 1 { ahead = next } else { behind = next }
    }
}
