//! Joins floors across steps with vertical faces (risers), and separates them along walls of no thickness.

use rustc_hash::{FxHashMap, FxHashSet};

use super::feature_edges::FeatureEdge;
use super::rules::Limits;
use crate::subdivision::VertexId;
use crate::terrain::region::sides;
use crate::terrain::soup::{Soup, Triangle};

type Side = [VertexId; 2];

/// Adds the risers and the slits for thin walls to a soup that already has the facets' triangles.
pub(super) fn add_risers_and_slits(soup: &mut Soup, features: &[FeatureEdge], limits: Limits) {
    let closed_features = features.iter().filter(|feature| feature.crossing.is_none());
    let closed_sides =
        closed_features.flat_map(|feature| [feature.sides[0], feature.reversed().sides[0]]).flatten();
    let mut walls: FxHashSet<Side> = closed_sides.map(|side| side.nodes).collect();
    let on_wall: FxHashSet<_> = walls.iter().flatten().copied().collect();
    let left_sides =
        features.iter().flat_map(|feature| [feature.sides[0], feature.reversed().sides[0]]).flatten();
    let reversed = left_sides.map(|side| [side.nodes[1], side.nodes[0]]);
    walls = reversed.filter(|side| walls.contains(side)).collect();
    let depth = limits.slit();
    open_slits(soup, &walls, depth);

    // A thin wall that crosses a step must separate the risers on its two sides too.
    let first_riser = soup.triangles.len();
    add_risers(soup, features);
    let is_vertical_on_wall = |side: &Side| {
        let [from, to] = side.map(|end| soup.positions[end.index()].truncate());
        from == to && side.iter().all(|end| on_wall.contains(end))
    };
    let vertical_sides: FxHashSet<_> = soup.triangles[first_riser..]
        .iter()
        .flat_map(|riser| sides(&riser.corners))
        .filter(is_vertical_on_wall)
        .collect();
    let walls = vertical_sides.iter().copied().filter(|&[a, b]| vertical_sides.contains(&[b, a])).collect();
    open_slits(soup, &walls, depth);
}

fn add_risers(soup: &mut Soup, features: &[FeatureEdge]) {
    let steps = || {
        let all = features.iter().filter_map(|feature| {
            Some((feature.sides[0]?.nodes, feature.sides[1]?.nodes, feature.crossing?))
        });
        all.filter(|(left, right, _)| left != right)
    };
    let position = |node: VertexId| soup.positions[node.index()];
    let place = |node: VertexId| position(node).truncate().to_array().map(f64::to_le_bytes);
    let mut columns = FxHashMap::<_, Vec<_>>::default();
    for node in steps().flat_map(|(left, right, _)| [left, right]).flatten() {
        columns.entry(place(node)).or_default().push(node);
    }
    for column in columns.values_mut() {
        column.sort_by(|&a, &b| position(a).z.total_cmp(&position(b).z));
        column.dedup();
    }
    // To avoid T-junctions, a riser's vertical edge includes every riser vertex that lies along it.
    let vertical_edge = |from: VertexId, to: VertexId| {
        let column = &columns[&place(from)];
        let [start, end] =
            [from, to].map(|node| column.partition_point(|&other| position(other).z < position(node).z));
        let mut vertical_edge = column[start.min(end)..=start.max(end)].to_vec();
        if start > end {
            vertical_edge.reverse();
        }
        vertical_edge
    };
    for (left, right, terrain) in steps() {
        let (near, far) = (vertical_edge(left[0], right[0]), vertical_edge(left[1], right[1]));
        let near_half = near.windows(2).map(|pair| [left[1], pair[0], pair[1]]);
        let far_half = far.windows(2).map(|pair| [right[0], pair[1], pair[0]]);
        soup.triangles.extend(near_half.chain(far_half).map(|corners| Triangle {
            corners,
            terrain,
            source: 0,
        }));
    }
}

/// Opens a slit along each of `walls`, by moving the edge's midpoint up to `depth` into its triangle. The
/// endpoints do not move, so paths around the wall stay exact.
fn open_slits(soup: &mut Soup, walls: &FxHashSet<Side>, depth: f64) {
    let mut face = 0;
    while let Some(mut triangle) = soup.triangles.get(face).copied().filter(|_| !walls.is_empty()) {
        let Some(side) = (0..3).find(|&side| walls.contains(&triangle.side(side))) else {
            face += 1;
            continue;
        };
        triangle.corners.rotate_left(side);
        let [from, to, apex] = triangle.points(&soup.positions);
        let middle = from.midpoint(to);
        let height = (apex - from).reject_from(to - from).length();
        let notch = soup.add_vertex(middle + (apex - middle) * (depth / height).min(0.25));
        let [from, to, apex] = triangle.corners;
        soup.triangles[face].corners = [from, notch, apex];
        soup.triangles.push(Triangle { corners: [notch, to, apex], ..triangle });
    }
}
