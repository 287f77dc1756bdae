//! Chooses the vertices that the sheets' outlines keep. Seen from above, no outline moves.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sheets::{Sheet, Sheets};
use crate::subdivision::{FaceId, Geometry, VertexId};
use crate::terrain::overlay::turn;

/// The share of the tolerance that a straight stretch of outline uses. Keeping more of its vertices afterwards
/// can double its error.
const OUTLINE_SHARE: f64 = 0.5;

/// An edge of a sheet's simplified outline, with the sheet on its left as seen from above.
pub(super) struct OutlineEdge {
    pub ends: [VertexId; 2],
    /// A true triangle that has a side on this edge, and that side's ends.
    pub beside: (FaceId, [VertexId; 2]),
}

pub(super) struct Borders {
    is_on_outline: Vec<bool>,
    /// Each vertex that is left out, with its two neighbours along the outline.
    dropped: FxHashMap<VertexId, [VertexId; 2]>,
    /// The sides whose faces touch without being joined.
    pub thin_walls: Vec<[VertexId; 2]>,
}

impl Borders {
    pub fn new(geometry: &Geometry, sheets: &Sheets, tolerance: f64) -> Self {
        let mut is_needed = vec![false; geometry.positions.len()];
        let mut open = FxHashSet::default();
        for face in (0..geometry.corners.len()).map(FaceId::new) {
            let sides = face.sides().into_iter().zip(geometry.neighbours[face.index()]);
            open.extend(sides.filter(|(_, beyond)| beyond.is_none()).map(|(side, _)| geometry.ends(side)));
            if !sheets.has(face) {
                geometry.corners[face.index()].iter().for_each(|corner| is_needed[corner.index()] = true);
            }
        }
        let thin_walls =
            Vec::from_iter(open.iter().copied().filter(|&[from, to]| open.contains(&[to, from])));
        thin_walls.iter().flatten().for_each(|end| is_needed[end.index()] = true);

        let outlines = sheets.list.iter().flat_map(|sheet| &sheet.outline).map(|&side| geometry.ends(side));
        let mut spokes = Vec::from_iter(outlines.flat_map(|[from, to]| [[from, to], [to, from]]));
        spokes.sort_unstable();
        spokes.dedup();
        let mut borders =
            Self { is_on_outline: is_needed.clone(), dropped: FxHashMap::default(), thin_walls };
        for around in spokes.chunk_by(|a, b| a[0] == b[0]) {
            borders.is_on_outline[around[0][0].index()] = true;
            if let [[vertex, before], [_, after]] = *around {
                let points @ [a, b, c] = [before, vertex, after].map(|it| geometry.positions[it.index()]);
                let is_straight = turn(points) == 0.0 && (a - b).truncate().dot((c - b).truncate()) < 0.0;
                borders
                    .dropped
                    .extend((is_straight && !is_needed[vertex.index()]).then_some((vertex, [before, after])));
            }
        }
        let starts = spokes.iter().filter(|&&[from, to]| !borders.drops(from) && borders.drops(to));
        let chains = starts.map(|&edge| Vec::from_iter(borders.chain(edge)));
        for chain in
            Vec::from_iter(chains.filter(|chain| {
                chain[1] <= chain[chain.len() - 2] && (chain.len() > 3 || chain[0] < chain[2])
            }))
        {
            borders.keep_heights(geometry, &chain, OUTLINE_SHARE * tolerance);
        }
        borders
    }

    /// The vertices from the start of an edge to the next one that is kept.
    fn chain(&self, edge: [VertexId; 2]) -> impl Iterator<Item = VertexId> {
        let edges = std::iter::successors(Some(edge), |&[from, to]| {
            self.dropped.get(&to).map(|&[a, b]| [to, if a == from { b } else { a }])
        });
        std::iter::once(edge[0]).chain(edges.map(|[_, to]| to))
    }

    /// Keeps enough of a straight chain's vertices to follow its heights, by the Douglas-Peucker method.
    fn keep_heights(&mut self, geometry: &Geometry, chain: &[VertexId], tolerance: f64) {
        let point = |place: usize| geometry.positions[chain[place].index()];
        let mut pending = vec![[0, chain.len() - 1]];
        while let Some([first, last]) = pending.pop() {
            let (start, span) = (point(first), point(last) - point(first));
            let error = |place: usize| {
                let offset = point(place) - start;
                (offset.z - span.z * offset.truncate().length() / span.truncate().length()).abs()
            };
            let worst = (first + 1..last).max_by(|&a, &b| error(a).total_cmp(&error(b)));
            if let Some(worst) = worst.filter(|&worst| error(worst) > tolerance) {
                self.keep(chain[worst]);
                pending.extend([[first, worst], [worst, last]]);
            }
        }
    }

    /// Whether a vertex is on an outline, or on a face that is kept.
    pub fn has(&self, vertex: VertexId) -> bool {
        self.is_on_outline[vertex.index()]
    }

    pub fn drops(&self, vertex: VertexId) -> bool {
        self.dropped.contains_key(&vertex)
    }

    pub fn keep(&mut self, vertex: VertexId) {
        self.dropped.remove(&vertex);
    }

    pub fn outline(&self, geometry: &Geometry, sheet: &Sheet) -> impl Iterator<Item = OutlineEdge> {
        sheet.outline.iter().filter_map(move |&side| {
            let [from, to] = geometry.ends(side);
            let edge = if sheet.faces_up { [from, to] } else { [to, from] };
            let end = (!self.drops(edge[0])).then(|| self.chain(edge).last())??;
            Some(OutlineEdge { ends: [edge[0], end], beside: (side.face(), edge) })
        })
    }
}
