//! Triangle adjacency and winding.

use super::repair::{Repair, Repairs};
use super::soup::Triangle;
use crate::subdivision::{FaceId, HalfEdgeId, VertexId};

/// Calls `visit` once for each edge, with all the sides that lie on it.
pub(super) fn for_each_edge(triangles: &[Triangle], mut visit: impl FnMut(&[(u64, HalfEdgeId)])) {
    let key = |side| {
        let [a, b] = ends(triangles, side).map(|end| end.index() as u64);
        a.min(b) << 32 | a.max(b)
    };
    let sides = (0..triangles.len()).flat_map(|face| FaceId::new(face).sides()).map(|side| (key(side), side));
    let sides = sorted_by_vertex(sides, |&(edge, _)| (edge >> 32) as usize);
    sides.chunk_by(|a, b| a.0 == b.0).for_each(&mut visit);
}

/// Sorts items whose order begins with that of some `vertex`. A vertex has few items, so counting them into
/// buckets takes linear time, where a comparison sort would be most of a large build.
pub(super) fn sorted_by_vertex<T: Copy + Ord>(
    items: impl Iterator<Item = T> + Clone,
    vertex: impl Fn(&T) -> usize,
) -> Vec<T> {
    let mut ends = Vec::<u32>::new();
    for bucket in items.clone().map(|item| vertex(&item)) {
        ends.resize(ends.len().max(bucket + 1), 0);
        ends[bucket] += 1;
    }
    let mut total = 0;
    for end in &mut ends {
        (*end, total) = (total, total + *end);
    }
    let mut sorted = items.clone().next().map_or_else(Vec::new, |any| vec![any; total as usize]);
    for item in items {
        let end = &mut ends[vertex(&item)];
        sorted[*end as usize] = item;
        *end += 1;
    }
    let mut start = 0;
    for end in ends.into_iter().map(|end| end as usize) {
        sorted[start..end].sort_unstable();
        start = end;
    }
    sorted
}

pub(super) fn ends(triangles: &[Triangle], side: HalfEdgeId) -> [VertexId; 2] {
    triangles[side.face().index()].side(side.corner())
}

/// The sides that are not one of a pair: alone on their edge, or among three or more.
pub(super) fn open_sides(triangles: &[Triangle]) -> Vec<HalfEdgeId> {
    let mut open = Vec::new();
    for_each_edge(triangles, |sides| {
        if sides.len() != 2 {
            open.extend(sides.iter().map(|&(_, side)| side));
        }
    });
    open
}

/// The face across each side, where exactly two meet and wind the same way.
pub(super) fn neighbours(triangles: &[Triangle]) -> Vec<[Option<FaceId>; 3]> {
    let mut across = vec![[None; 3]; triangles.len()];
    for_each_edge(triangles, |sides| {
        if let &[(_, a), (_, b)] = sides
            && ends(triangles, a) != ends(triangles, b)
        {
            across[a.face().index()][a.corner()] = Some(b.face());
            across[b.face().index()][b.corner()] = Some(a.face());
        }
    });
    across
}

/// A set of triangles that are connected across manifold edges, which have exactly two faces.
pub(super) struct ConnectedComponent {
    pub faces: Vec<usize>,
    /// The faces that were flipped to match the majority.
    pub flipped: Vec<usize>,
    /// If the component is not orientable, a face whose winding cannot agree with all of its neighbours.
    pub twist: Option<usize>,
}

/// Finds the connected components, and gives each the winding that most of its triangles have.
pub(super) fn orient_consistently(
    triangles: &mut [Triangle],
    repairs: &mut Repairs,
) -> Vec<ConnectedComponent> {
    // For each side, the neighbouring face and whether its winding disagrees.
    let mut across = vec![[None; 3]; triangles.len()];
    for_each_edge(triangles, |sides| match *sides {
        [_] => {}
        [(_, a), (_, b)] => {
            let disagree = ends(triangles, a) == ends(triangles, b);
            across[a.face().index()][a.corner()] = Some((b.face(), disagree));
            across[b.face().index()][b.corner()] = Some((a.face(), disagree));
        }
        _ => repairs.count(Repair::BranchingEdge, 1),
    });

    let mut components = Vec::new();
    let mut against_seed = vec![None; triangles.len()];
    for seed in 0..triangles.len() {
        if against_seed[seed].is_some() {
            continue;
        }
        against_seed[seed] = Some(false);
        let mut surface = vec![(seed, false)];
        let (mut visited, mut twist) = (0, None);
        while let Some(&(face, against)) = surface.get(visited) {
            visited += 1;
            for &(other, disagree) in across[face].iter().flatten() {
                let wanted = against != disagree;
                match against_seed[other.index()] {
                    None => {
                        against_seed[other.index()] = Some(wanted);
                        surface.push((other.index(), wanted));
                    }
                    Some(settled) if settled == wanted => {}
                    Some(_) => twist = twist.or(Some(face)),
                }
            }
        }
        let majority = 2 * surface.iter().filter(|&&(_, against)| against).count() > surface.len();
        let minority = surface.iter().filter(|&&(_, against)| against != majority);
        let flipped: Vec<_> = minority.map(|&(face, _)| face).collect();
        flipped.iter().for_each(|&face| triangles[face].flip());
        repairs.count(Repair::Winding, flipped.len());
        components.push(ConnectedComponent {
            faces: surface.into_iter().map(|(face, _)| face).collect(),
            flipped,
            twist,
        });
    }
    components
}
