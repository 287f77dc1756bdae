//! Repairs a triangle soup, so that triangles that touch share whole edges.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::iter::once;

use rustc_hash::FxHashMap;

use super::proximity::VertexIndex;
use super::soup::{Soup, Triangle};
use super::tolerance::Tolerance;
use super::topology::{ends, open_sides, sorted_by_vertex};
use crate::subdivision::{HalfEdgeId, VertexId};

/// One round repairs nearly everything. Later rounds fix faults that it exposed, such as a collapsed sliver.
const MOST_ROUNDS: usize = 4;

/// Merges a duplicate triangle (the second argument) into the one that is kept (the first).
pub(super) type Merge<'a> = dyn FnMut(&mut Triangle, Triangle) + 'a;

#[derive(Clone, Copy, Debug)]
pub(super) enum Repair {
    DuplicateVertex,
    DuplicateTriangle,
    ZeroArea,
    Crack,
    TJunction,
    Winding,
    BranchingEdge,
}

#[derive(Debug, Default)]
pub(super) struct Repairs(BTreeMap<&'static str, usize>);

impl Repairs {
    pub fn count(&mut self, repair: Repair, count: usize) {
        let kind = match repair {
            Repair::DuplicateVertex => "duplicate_vertices",
            Repair::DuplicateTriangle => "duplicate_triangles",
            Repair::ZeroArea => "zero_area_triangles",
            Repair::Crack => "cracks",
            Repair::TJunction => "t_junctions",
            Repair::Winding => "flipped_triangles",
            Repair::BranchingEdge => "non_manifold_edges",
        };
        if count > 0 {
            *self.0.entry(kind).or_default() += count;
        }
    }

    pub fn into_counts(self) -> BTreeMap<&'static str, usize> {
        self.0
    }
}

/// Makes triangles share the vertices that are exactly equal.
pub(super) fn merge_equal_vertices(soup: &mut Soup, repairs: &mut Repairs) {
    let mut first_at = FxHashMap::with_capacity_and_hasher(soup.triangles.len() / 2, Default::default());
    let mut targets = vec![None; soup.positions.len()];
    let mut used = 0;
    for corner in soup.triangles.iter_mut().flat_map(|triangle| &mut triangle.corners) {
        *corner = *targets[corner.index()].get_or_insert_with(|| {
            used += 1;
            // Adding zero turns -0 into 0.
            let place = (soup.positions[corner.index()] + 0.0).to_array().map(f64::to_le_bytes);
            *first_at.entry(place).or_insert(*corner)
        });
    }
    repairs.count(Repair::DuplicateVertex, used - first_at.len());
}

/// Closes cracks and T-junctions, and drops degenerate and duplicate triangles.
///
/// Only open edges and their vertices are touched, so fine detail inside a sound mesh survives.
pub(super) fn mend(soup: &mut Soup, tolerance: Tolerance, merge: &mut Merge, repairs: &mut Repairs) {
    let mut open = tidy(soup, tolerance, merge, repairs);
    for _ in 0..MOST_ROUNDS {
        if weld_cracks(soup, &open, tolerance, repairs) {
            open = tidy(soup, tolerance, merge, repairs);
        }
        if !split_t_junctions(soup, &open, tolerance, repairs) {
            break;
        }
        open = tidy(soup, tolerance, merge, repairs);
    }
}

/// Drops degenerate and duplicate triangles, and returns the open sides of the rest.
fn tidy(soup: &mut Soup, tolerance: Tolerance, merge: &mut Merge, repairs: &mut Repairs) -> Vec<HalfEdgeId> {
    drop_slivers(soup, |_| tolerance.rounding, repairs);
    drop_duplicates(soup, merge, repairs);
    let open = open_sides(&soup.triangles);
    // Drop slivers that have an open side. One that lay in a crack would be stitched to both sides of it.
    let mut widths = vec![0.0; soup.triangles.len()];
    open.iter().for_each(|side| widths[side.face().index()] = tolerance.weld);
    if drop_slivers(soup, |face| widths[face], repairs) { open_sides(&soup.triangles) } else { open }
}

/// Drops each triangle that is at most half as thick as its `width`, so that welding at that width can close
/// the slit that it leaves. Returns whether any was dropped.
fn drop_slivers(soup: &mut Soup, width: impl Fn(usize) -> f64, repairs: &mut Repairs) -> bool {
    let before = soup.triangles.len();
    let mut widths = (0..before).map(width);
    soup.triangles.retain(|triangle| Some(2.0 * triangle.thickness(&soup.positions)) > widths.next());
    repairs.count(Repair::ZeroArea, before - soup.triangles.len());
    soup.triangles.len() < before
}

fn drop_duplicates(soup: &mut Soup, merge: &mut Merge, repairs: &mut Repairs) {
    let in_order = |triangle: &Triangle| {
        let mut corners = triangle.corners;
        corners.sort_unstable();
        corners
    };
    let all = sorted_by_vertex(soup.triangles.iter().map(in_order), |corners| corners[0].index());
    if all.array_windows().all(|[a, b]| a != b) {
        return;
    }
    let mut places = FxHashMap::with_capacity_and_hasher(soup.triangles.len(), Default::default());
    let mut kept: Vec<Triangle> = Vec::with_capacity(soup.triangles.len());
    for &triangle in &soup.triangles {
        match places.entry(in_order(&triangle)) {
            Entry::Vacant(place) => {
                place.insert(kept.len());
                kept.push(triangle);
            }
            Entry::Occupied(place) => merge(&mut kept[*place.get()], triangle),
        }
    }
    repairs.count(Repair::DuplicateTriangle, soup.triangles.len() - kept.len());
    soup.triangles = kept;
}

fn open_vertices<'a>(soup: &'a Soup, open: &[HalfEdgeId]) -> VertexIndex<'a> {
    VertexIndex::new(&soup.positions, open.iter().flat_map(|&side| ends(&soup.triangles, side)))
}

fn weld_cracks(soup: &mut Soup, open: &[HalfEdgeId], tolerance: Tolerance, repairs: &mut Repairs) -> bool {
    let Some(targets) = open_vertices(soup, open).welds(tolerance.weld) else {
        return false;
    };
    for triangle in &mut soup.triangles {
        triangle.corners = triangle.corners.map(|corner| targets[corner.index()]);
    }
    let moved = targets.iter().enumerate().filter(|&(vertex, target)| target.index() != vertex);
    repairs.count(Repair::Crack, moved.count());
    true
}

fn split_t_junctions(
    soup: &mut Soup,
    open: &[HalfEdgeId],
    tolerance: Tolerance,
    repairs: &mut Repairs,
) -> bool {
    let index = open_vertices(soup, open);
    let mut cuts = BTreeMap::<usize, [Vec<VertexId>; 3]>::new();
    for &side in open {
        let triangle = soup.triangles[side.face().index()];
        let mut on_side = index.along(triangle.side(side.corner()), tolerance.weld);
        on_side.retain(|vertex| !triangle.corners.contains(vertex));
        if !on_side.is_empty() {
            repairs.count(Repair::TJunction, on_side.len());
            cuts.entry(side.face().index()).or_default()[side.corner()] = on_side;
        }
    }
    // Go in reverse, so that `swap_remove` never moves a triangle that is still to be cut.
    for (&face, on_sides) in cuts.iter().rev() {
        let triangle = soup.triangles.swap_remove(face);
        fan(triangle, on_sides.each_ref().map(Vec::as_slice), &mut soup.triangles);
    }
    !cuts.is_empty()
}

/// Cuts a triangle into pieces that have a corner at each of the vertices on its sides.
pub(super) fn fan(mut triangle: Triangle, mut on_sides: [&[VertexId]; 3], pieces: &mut Vec<Triangle>) {
    let Some(first) = on_sides.iter().position(|vertices| !vertices.is_empty()) else {
        return pieces.push(triangle);
    };
    triangle.corners.rotate_left(first);
    on_sides.rotate_left(first);
    let [start, end, apex] = triangle.corners;
    let stops: Vec<_> = once(start).chain(on_sides[0].iter().copied()).chain(once(end)).collect();
    for pair in stops.windows(2) {
        let to_apex = if pair[1] == end { on_sides[1] } else { &[] };
        let from_apex = if pair[0] == start { on_sides[2] } else { &[] };
        fan(Triangle { corners: [pair[0], pair[1], apex], ..triangle }, [&[], to_apex, from_apex], pieces);
    }
}
