//! The triangles of one tile, joined to each other and ready to join those of other tiles.
//!
//! Panels are cut apart from each other. Each side of a seam then gains the vertices (stops) that the
//! other side put on it, so no crack can open however differently they were cut.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::layout::PanelId;
use super::pieces::{Pieces, Seam, SidesByEnds};
use super::tiled_mesh::Cuts;
use crate::subdivision::{FaceId, HalfEdgeId, TerrainId, TileId, VertexId};

/// The part of a seam between two of its vertices: the lesser of the seam's two half-edges, and the part's
/// number along that half-edge.
type SeamPart = (HalfEdgeId, u32);

#[derive(Clone, Copy, Debug)]
pub(super) enum Across {
    Nothing,
    Side(HalfEdgeId),
    /// An index into [`TileMesh::exits`].
    Exit(u32),
}

#[derive(Debug, Default)]
pub(in crate::terrain) struct TileMesh {
    positions: Vec<DVec3>,
    corners: Vec<[VertexId; 3]>,
    pub terrains: Vec<TerrainId>,
    pub panels: Vec<PanelId>,
    pub(super) across: Vec<[Across; 3]>,
    /// The sides that have another tile beyond them, in order of part.
    pub(super) exits: Vec<TileExit>,
}

#[derive(Debug)]
pub(super) struct TileExit {
    pub part: SeamPart,
    pub side: HalfEdgeId,
    pub beyond: TileId,
}

impl TileMesh {
    pub(super) fn new(cuts: &Cuts, tile: TileId) -> Self {
        let layout = &*cuts.layout;
        let mut tile_mesh = Self::default();
        let mut waiting = FxHashMap::default();
        for panel in layout.panels(tile) {
            let mut pieces = cuts.pieces(panel).into_owned();
            let mut by_ends = pieces.sides_by_ends();
            let mut seams = std::mem::take(&mut pieces.seams);
            for seam in &mut seams {
                let (other, twin) = layout.beyond(seam.edge);
                if let Some(theirs) = cuts.get(other) {
                    pieces.agree(seam, theirs, twin, &mut by_ends);
                }
            }

            let place = tile_mesh.append(panel, &pieces, &by_ends);
            for Seam { edge, ends, stops } in seams {
                let (other, twin) = layout.beyond(edge);
                let count = stops.len() as u32;
                let mut from = ends[0];
                for (number, to) in (0..).zip(stops.into_iter().chain([ends[1]])) {
                    let side = place(by_ends[&[from, to]]);
                    let part = if edge < twin { (edge, number) } else { (twin, count - number) };
                    let beyond = other.tile;
                    if beyond != tile {
                        tile_mesh.exits.push(TileExit { part, side, beyond });
                    } else if let Some(facing) = waiting.remove(&part) {
                        tile_mesh.across[side.face().index()][side.corner()] = Across::Side(facing);
                        tile_mesh.across[facing.face().index()][facing.corner()] = Across::Side(side);
                    } else {
                        waiting.insert(part, side);
                    }
                    from = to;
                }
            }
        }
        tile_mesh.exits.sort_unstable_by_key(|exit| exit.part);
        for (index, TileExit { side, .. }) in (0..).zip(&tile_mesh.exits) {
            tile_mesh.across[side.face().index()][side.corner()] = Across::Exit(index);
        }
        tile_mesh.shrink_to_fit();
        tile_mesh
    }

    /// Adds a panel's pieces, and returns a function from their half-edges to this tile's.
    fn append(
        &mut self,
        panel: PanelId,
        pieces: &Pieces,
        by_ends: &SidesByEnds,
    ) -> impl Fn(HalfEdgeId) -> HalfEdgeId + use<> {
        let (first_face, first_vertex) = (self.corners.len(), self.positions.len());
        let place = move |side: HalfEdgeId| {
            HalfEdgeId::new(FaceId::new(first_face + side.face().index()), side.corner())
        };
        self.positions.extend(&pieces.positions);
        self.terrains.extend(&pieces.terrains);
        for &corners @ [a, b, c] in &pieces.corners {
            self.corners.push(corners.map(|corner| VertexId::new(first_vertex + corner.index())));
            self.panels.push(panel);
            let twins = [[b, a], [c, b], [a, c]].map(|ends| by_ends.get(&ends));
            self.across
                .push(twins.map(|twin| twin.map_or(Across::Nothing, |&twin| Across::Side(place(twin)))));
        }
        place
    }

    fn shrink_to_fit(&mut self) {
        self.positions.shrink_to_fit();
        self.corners.shrink_to_fit();
        self.terrains.shrink_to_fit();
        self.panels.shrink_to_fit();
        self.across.shrink_to_fit();
        self.exits.shrink_to_fit();
    }

    pub fn triangle(&self, face: FaceId) -> [DVec3; 3] {
        self.corners[face.index()].map(|corner| self.positions[corner.index()])
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&self.positions[..])
            + size_of_val(&self.corners[..])
            + size_of_val(&self.terrains[..])
            + size_of_val(&self.panels[..])
            + size_of_val(&self.across[..])
            + size_of_val(&self.exits[..])
    }
}

impl Pieces {
    /// Adds to `seam` the stops that `other` has on `twin`. The same call from the other side gives the same list.
    fn agree(&mut self, seam: &mut Seam, other: &Self, twin: HalfEdgeId, by_ends: &mut SidesByEnds) {
        let mut theirs = other.stops(twin);
        if theirs.is_empty() {
            return;
        }
        // Both sides work in the direction of the lesser half-edge, which is said to lead.
        let leads = seam.edge < twin;
        let [mut start, mut end] = seam.ends;
        let mut ours = std::mem::take(&mut seam.stops);
        if leads {
            theirs.reverse();
        } else {
            ours.reverse();
            (start, end) = (end, start);
        }
        let (origin, span) = (self.position(start), self.position(end) - self.position(start));
        let progress = |point: DVec3| (point - origin).dot(span);
        // A move this short passes no other vertex and no border.
        let reach = self.clearance.min(other.clearance) / 4.0;

        let (mut ours, mut last) = (ours.into_iter().peekable(), start);
        for point in theirs {
            let is_same = |stop: DVec3| stop.distance(point) <= reach;
            let is_before = |stop: DVec3| {
                !is_same(stop)
                    && if leads {
                        progress(stop) <= progress(point)
                    } else {
                        progress(stop) < progress(point)
                    }
            };
            while let Some(stop) = ours.next_if(|&stop| is_before(self.position(stop))) {
                seam.stops.push(stop);
                last = stop;
            }
            last = match ours.next_if(|&stop| is_same(self.position(stop))) {
                Some(stop) if leads => stop,
                Some(stop) => {
                    self.positions[stop.index()] = point;
                    stop
                }
                None => {
                    let (stop, next) = (self.add_vertex(point), ours.peek().copied().unwrap_or(end));
                    self.split_side(if leads { [last, next] } else { [next, last] }, stop, by_ends);
                    stop
                }
            };
            seam.stops.push(last);
        }
        seam.stops.extend(ours);
        if !leads {
            seam.stops.reverse();
        }
    }
}
