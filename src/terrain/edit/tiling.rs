//! Chooses tiles that each hold about as much detail, counting that of the areas on them.

use std::sync::Arc;

use glam::DVec3;
use ordered_float::OrderedFloat;

use super::layout::Layout;
use crate::subdivision::{FaceId, Geometry, HalfEdgeId, VertexId};
use crate::terrain::Region;
use crate::terrain::box_tree::{Bounds, BoxTree};
use crate::terrain::overlay::turn;
use crate::terrain::tolerance::Tolerance;

/// The most faces that a tile should have. Smaller tiles are redone sooner, but their seams slow the search.
pub(super) const TILE_FACES: usize = 256;
/// A point in a triangulation adds two faces.
const FACES_PER_POINT: usize = 2;
/// An edge that is fewer welds long than this is never split.
const LEAST_SPLIT_WELDS: f64 = 1e3;

/// Whether the edges at which the ground ends may be split. A zone's may not, since they must match its neighbours'.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outline {
    Free,
    Fixed,
}

pub(super) fn lay_out(mut base: Arc<Geometry>, tolerance: Tolerance, areas: &[&Region]) -> Layout {
    let tiles = tiles_of(&mut base, tolerance, areas, Outline::Free);
    Layout::new(base, tolerance, &tiles)
}

/// The faces of each tile. Faces of `base` may be split to make them.
pub(super) fn tiles_of(
    base: &mut Arc<Geometry>,
    tolerance: Tolerance,
    areas: &[&Region],
    outline: Outline,
) -> Vec<Vec<FaceId>> {
    let loads = split_crowded_faces(base, areas, tolerance, outline);
    let centre = |face: FaceId| base.points(face).iter().sum::<DVec3>() / 3.0;
    let mut faces: Vec<_> = (0..)
        .map(FaceId::new)
        .zip(loads)
        .map(|(face, load)| Loaded { face, centre: centre(face), load })
        .collect();
    let mut tiles = Vec::new();
    halve(&mut faces, &mut tiles);
    tiles
}

struct Loaded {
    face: FaceId,
    centre: DVec3,
    /// About how many faces it will be once it is painted.
    load: usize,
}

fn halve(faces: &mut [Loaded], tiles: &mut Vec<Vec<FaceId>>) {
    if faces.len() == 1 || faces.iter().map(|face| face.load).sum::<usize>() <= TILE_FACES {
        let mut tile: Vec<_> = faces.iter().map(|face| face.face).collect();
        tile.sort_unstable();
        return tiles.push(tile);
    }
    let axis = Bounds::around(faces.iter().map(|face| face.centre)).size().max_position();
    let half = faces.len() / 2;
    faces.select_nth_unstable_by_key(half, |face| (OrderedFloat(face.centre[axis]), face.face));
    let (low, high) = faces.split_at_mut(half);
    halve(low, tiles);
    halve(high, tiles);
}

/// Halves each face that has too many areas on it to be redone quickly. Returns every face's load.
fn split_crowded_faces(
    base: &mut Arc<Geometry>,
    areas: &[&Region],
    tolerance: Tolerance,
    outline: Outline,
) -> Vec<usize> {
    let points = |area| Region::rings(area).flatten().map(|point| point.extend(0.0));
    let mut sizes: Vec<_> = areas.iter().map(|area| Bounds::around(points(area)).size().length()).collect();
    sizes.sort_unstable_by(f64::total_cmp);
    // Faces smaller than the areas would only cut them up. The limit also ends the halving where many areas overlap.
    let Some(shortest) =
        sizes.get(sizes.len() / 2).map(|size| 2.0 * size + LEAST_SPLIT_WELDS * tolerance.weld)
    else {
        return vec![1; base.corners.len()];
    };
    let tree = BoxTree::new(areas.iter().flat_map(|area| points(area)).map(|p| (Bounds::around([p]), p)));
    let load = |corners @ [a, b, c]: [DVec3; 3]| {
        let (footprint, winding) = (Bounds::around(corners.map(|corner| corner.with_z(0.0))), turn(corners));
        let mut load = 1;
        let count = |point| {
            let is_inside =
                [[a, b], [b, c], [c, a]].iter().all(|&[p, q]| turn([p, q, point]) * winding >= 0.0);
            load += FACES_PER_POINT * usize::from(is_inside && winding != 0.0);
        };
        tree.search(|bounds| bounds.touches(&footprint), count);
        load
    };

    let mut loads = Vec::with_capacity(base.corners.len());
    while loads.len() < base.corners.len() {
        let face = FaceId::new(loads.len());
        let length = |side: &HalfEdgeId| {
            let [from, to] = base.ends(*side).map(|end| base.positions[end.index()]);
            OrderedFloat(from.truncate().distance(to.truncate()))
        };
        let longest = face.sides().into_iter().max_by_key(length).expect("a face has sides");
        let own_load = load(base.points(face));
        let is_fixed = outline == Outline::Fixed && base.twin(longest).is_none();
        if is_fixed || own_load <= TILE_FACES / 2 || length(&longest).0 <= shortest {
            loads.push(own_load);
            continue;
        }
        if let Some(beyond) = split_edge(Arc::make_mut(base), longest).filter(|&beyond| beyond < face) {
            loads[beyond.index()] = load(base.points(beyond));
        }
    }
    loads
}

/// Splits the faces on both sides of an edge at its middle, and returns the one beyond.
fn split_edge(base: &mut Geometry, side: HalfEdgeId) -> Option<FaceId> {
    let [from, to] = base.ends(side).map(|end| base.positions[end.index()]);
    let (middle, twin) = (VertexId::new(base.positions.len()), base.twin(side));
    base.positions.push(from.midpoint(to));
    let half = split_face(base, side, middle);
    let twin = twin?;
    let twin_half = split_face(base, twin, middle);
    for (edge, own_half, other, other_half) in [(side, half, twin, twin_half), (twin, twin_half, side, half)]
    {
        base.neighbours[edge.face().index()][edge.corner()] = Some(other_half);
        base.neighbours[own_half.index()][edge.corner()] = Some(other.face());
    }
    Some(twin.face())
}

/// Leaves the face the first half of `side`, and returns a new face that has the second.
fn split_face(base: &mut Geometry, side: HalfEdgeId, middle: VertexId) -> FaceId {
    let (face, half) = (side.face().index(), FaceId::new(base.corners.len()));
    if let Some(outer) = base.twin(side.next()) {
        base.neighbours[outer.face().index()][outer.corner()] = Some(half);
    }
    base.corners.push(base.corners[face]);
    base.neighbours.push(base.neighbours[face]);
    base.terrains.push(base.terrains[face]);
    base.corners[face][side.next().corner()] = middle;
    base.neighbours[face][side.next().corner()] = Some(half);
    base.corners[half.index()][side.corner()] = middle;
    base.neighbours[half.index()][side.previous().corner()] = Some(side.face());
    half
}
