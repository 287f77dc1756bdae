//! Joins floors across steps with upright faces, and parts them along walls that have no thickness.

use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::Limits;
use super::seams::Seam;
use crate::subdivision::VertexId;
use crate::terrain::region::sides;
use crate::terrain::soup::{Soup, Triangle};

type Side = [VertexId; 2];

/// Finishes a soup that has the facets' triangles.
pub(super) fn join_and_part(soup: &mut Soup, seams: &[Seam], limits: Limits) {
    let closed_seams = seams.iter().filter(|seam| seam.crossing.is_none());
    let closed_banks = closed_seams.flat_map(|seam| [seam.banks[0], seam.reversed().banks[0]]).flatten();
    let mut walls: FxHashSet<Side> = closed_banks.map(|bank| bank.nodes).collect();
    let on_wall: FxHashSet<_> = walls.iter().flatten().copied().collect();
    let left_banks = seams.iter().flat_map(|seam| [seam.banks[0], seam.reversed().banks[0]]).flatten();
    let reversed = left_banks.map(|bank| [bank.nodes[1], bank.nodes[0]]);
    walls = reversed.filter(|side| walls.contains(side)).collect();
    let depth = limits.slit();
    open_slits(soup, &walls, depth);

    // Where a wall crosses a step, it parts the risers too.
    let first_riser = soup.triangles.len();
    add_risers(soup, seams);
    let is_posted = |side: &Side| {
        let [from, to] = side.map(|end| soup.positions[end.index()].truncate());
        from == to && side.iter().all(|end| on_wall.contains(end))
    };
    let posts: FxHashSet<_> = soup.triangles[first_riser..]
        .iter()
        .flat_map(|riser| sides(&riser.corners))
        .filter(is_posted)
        .collect();
    let walls = posts.iter().copied().filter(|&[a, b]| posts.contains(&[b, a])).collect();
    open_slits(soup, &walls, depth);
}

fn add_risers(soup: &mut Soup, seams: &[Seam]) {
    let steps = || {
        let all = seams
            .iter()
            .filter_map(|seam| Some((seam.banks[0]?.nodes, seam.banks[1]?.nodes, seam.crossing?)));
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
    // A riser's end has a vertex at the height of every other that it meets there.
    let post = |from: VertexId, to: VertexId| {
        let column = &columns[&place(from)];
        let [start, end] =
            [from, to].map(|node| column.partition_point(|&other| position(other).z < position(node).z));
        let mut post = column[start.min(end)..=start.max(end)].to_vec();
        if start > end {
            post.reverse();
        }
        post
    };
    for (left, right, terrain) in steps() {
        let (near, far) = (post(left[0], right[0]), post(left[1], right[1]));
        let near_half = near.windows(2).map(|rung| [left[1], rung[0], rung[1]]);
        let far_half = far.windows(2).map(|rung| [right[0], rung[1], rung[0]]);
        soup.triangles.extend(near_half.chain(far_half).map(|corners| Triangle {
            corners,
            terrain,
            source: 0,
        }));
    }
}

/// Draws the middle of each of `walls` back into its triangle. The ends stay, so paths round them are exact.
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
