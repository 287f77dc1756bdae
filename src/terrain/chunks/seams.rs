//! Closes the cracks between chunks of terrain that differ in detail.
//!
//! There, one long edge of the coarse chunk runs beside several short edges of the fine one. The two meet at the
//! long edge's ends, and part in height between them. The long edge is given the fine chunk's vertices.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::Chunk;
use crate::subdivision::VertexId;
use crate::terrain::box_tree::{Bounds, BoxTree};
use crate::terrain::proximity::lies_between;
use crate::terrain::repair::fan;
use crate::terrain::soup::Soup;

/// The widest crack that is closed, as a share of the long edge's length. Any wider is a cliff.
const WIDEST_CRACK: f64 = 0.25;

/// The points to put into each edge, in order along it.
pub(super) type SeamSplits = Vec<([VertexId; 2], Vec<DVec3>)>;

pub(super) fn find_splits(chunk: &Chunk, neighbours: &[&Chunk]) -> SeamSplits {
    let weld = neighbours.iter().map(|it| it.weld_distance).fold(chunk.weld_distance, f64::max);
    let points =
        neighbours.iter().flat_map(|other| other.outline.iter().flatten().map(|&it| other.position(it)));
    let reach = chunk.bounds.grown(2.0 * weld);
    let points = points.filter(|point| reach.touches(&Bounds::around([point.with_z(reach.min.z)])));
    let tree = BoxTree::new(points.map(|point| (Bounds::around([point]), point)));
    let split = |&edge: &[VertexId; 2]| {
        let ends @ [from, to] = edge.map(|end| chunk.position(end));
        let (widest, mut near) = (WIDEST_CRACK * from.distance(to), Vec::new());
        tree.search_along(ends, widest + weld, |point| near.push(point));
        let is_at = |end: DVec3, point: DVec3| point.distance(end) <= weld;
        ends.iter().all(|&end| near.iter().any(|&point| is_at(end, point))).then_some(())?;
        let level = |point: DVec3| point.with_z(0.0);
        let share = |point: DVec3| level(point - from).length() / level(to - from).length();
        let crack = |point: DVec3| (point.z - from.lerp(to, share(point)).z).abs();
        near.retain(|&point| {
            lies_between(level(point), ends.map(level), weld)
                && crack(point) <= widest
                && !ends.iter().any(|&end| is_at(level(end), level(point)))
        });
        near.sort_by(|&a, &b| share(a).total_cmp(&share(b)).then(crack(a).total_cmp(&crack(b))));
        near.dedup_by(|next, last| is_at(level(*last), level(*next)));
        near.iter().any(|&point| crack(point) > weld).then_some((edge, near))
    };
    chunk.outline.iter().filter_map(split).collect()
}

pub(super) fn with_splits(chunk: &Chunk, splits: &SeamSplits) -> Chunk {
    let mut soup = Soup { positions: chunk.soup.positions.clone(), triangles: Vec::new() };
    let mut stops = FxHashMap::default();
    for ([from, to], points) in splits {
        let vertices = Vec::from_iter(points.iter().map(|&point| soup.add_vertex(point)));
        stops.insert([*to, *from], Vec::from_iter(vertices.iter().rev().copied()));
        stops.insert([*from, *to], vertices);
    }
    for &triangle in &chunk.soup.triangles {
        let on_sides = [0, 1, 2].map(|side| stops.get(&triangle.side(side)).map_or(&[][..], Vec::as_slice));
        fan(triangle, on_sides, &mut soup.triangles);
    }
    chunk.with_soup(soup)
}
