//! Finds the walls: the edges at which walkable ground ends, each with the data that shapes its margin.

use std::f64::consts::{PI, TAU};

use glam::DVec3;

use crate::subdivision::{FaceId, HalfEdgeId, LEAST_UPRIGHT, Prices, TileId, TiledGround, place_key};
use crate::terrain::edit::{PanelId, TiledMesh};
use crate::terrain::soup::thickness;

/// An edge counts as vertical, like the end of a riser, if its horizontal length is under this share of its
/// length.
const VERTICAL_EDGE: f64 = 1e-3;
/// The same share for an edge that is clearly steeper than any slope on which an agent stands upright.
const STEEP_EDGE: f64 = 0.9 * LEAST_UPRIGHT;
/// Two faces have the same axis if their unit axes differ by no more than this.
const SAME_AXIS: f64 = 1e-12;
/// An inside corner that turns by less than this, in radians, is always mitred. Otherwise its two margins
/// would cross at a tiny angle.
const NEARLY_STRAIGHT: f64 = 1e-5;
/// The sharpest inside corner that is mitred, in radians. A sharper mitre would reach far behind its walls.
const SHARPEST_MITRE: f64 = 2.4;

/// A range of distances along a wall, measured from its start. Either limit may be infinite.
pub(super) type Stretch = [f64; 2];

/// A side with walkable ground on its left and none on its right.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Wall {
    pub panel: PanelId,
    pub ends: [DVec3; 2],
    /// The agent's up direction here. The radius is measured perpendicular to it.
    pub axis: DVec3,
    /// Whether the axis is vertical, rather than the face's normal.
    pub is_upright: bool,
    /// How far the border turns away from the ground at each end, in radians; 0 for a square end.
    /// `None` where the axis changes, so that the margins on either side do not line up.
    pub turns: [Option<f64>; 2],
}

impl Wall {
    /// A hashable key. Two walls of the same ground are equal if their keys are.
    pub fn key(&self) -> (PanelId, [[u64; 3]; 2], [Option<u64>; 2]) {
        (self.panel, self.ends.map(place_key), self.turns.map(|turn| turn.map(f64::to_bits)))
    }

    /// The wall's unit direction, projected perpendicular to the axis.
    pub fn direction(&self) -> DVec3 {
        self.level(self.ends[1] - self.ends[0]).normalize_or(self.axis.any_orthonormal_vector())
    }

    /// The part of `offset` that is perpendicular to the axis.
    pub fn level(&self, offset: DVec3) -> DVec3 {
        offset.reject_from_normalized(self.axis)
    }

    /// Whether an edge runs so nearly along the axis that it has no direction.
    pub fn is_sheer(&self, edge: DVec3) -> bool {
        // Where the axis is the face's normal, edges are perpendicular to it unless welding has moved them,
        // so a much looser limit is safe.
        let least = if self.is_upright { VERTICAL_EDGE } else { STEEP_EDGE };
        self.level(edge).length() <= least * edge.length()
    }

    /// Whether the wall is steeper than any ground that an agent stands upright on, and so is the side of a
    /// step.
    pub fn is_on_step(&self) -> bool {
        let edge = self.ends[1] - self.ends[0];
        self.is_upright && self.level(edge).length() <= STEEP_EDGE * edge.length()
    }

    pub fn distance(&self, point: DVec3) -> f64 {
        let [from, to] = self.ends;
        let share = (point - from).dot(to - from) / from.distance_squared(to);
        point.distance(from.lerp(to, share.clamp(0.0, 1.0)))
    }

    fn angle(&self, from: DVec3, to: DVec3) -> f64 {
        let (from, to) = (self.level(from), self.level(to));
        from.cross(to).dot(self.axis).atan2(from.dot(to))
    }
}

pub(super) struct WallFinder<'a> {
    pub mesh: &'a TiledMesh,
    pub prices: &'a Prices,
    pub radius: f64,
    /// A steep strip up to this wide, beside gentle ground, is the face of a step.
    pub step: f64,
    /// False on a planet, where z is no more up than any other direction.
    pub has_up: bool,
}

impl WallFinder<'_> {
    pub fn walls(&self, tile: TileId) -> Vec<Wall> {
        let terrains = (0..).map(FaceId::new).zip(self.mesh.terrains(tile));
        let walkable = terrains.filter(|&(_, &terrain)| self.prices.is_walkable(terrain));
        let sides = walkable.flat_map(|(face, _)| face.sides());
        sides
            .filter(|&side| self.across(tile, side).is_none())
            .filter_map(|side| self.wall(tile, side))
            .collect()
    }

    /// The wall along a side. Returns `None` for the end of a riser, which the margins of the walls above and
    /// below it already cover.
    fn wall(&self, tile: TileId, side: HalfEdgeId) -> Option<Wall> {
        let (axis, is_upright) = self.axis(tile, side.face());
        let corners = self.mesh.triangle(tile, side.face());
        let ends = [side, side.next()].map(|end| corners[end.corner()]);
        let wall = Wall { panel: self.panel(tile, side.face()), ends, axis, is_upright, turns: [None; 2] };
        (!self.is_riser_end(&wall, ends[1] - ends[0]))
            .then(|| Wall { turns: [false, true].map(|is_end| self.turn(&wall, tile, side, is_end)), ..wall })
    }

    fn is_riser_end(&self, wall: &Wall, edge: DVec3) -> bool {
        wall.is_upright && wall.is_sheer(edge) && edge.length() <= self.step
    }

    /// Computes one entry of [`Wall::turns`], by rotating through the walkable faces around that end of the
    /// wall until the next wall is reached.
    fn turn(&self, wall: &Wall, mut tile: TileId, mut side: HalfEdgeId, is_end: bool) -> Option<f64> {
        let mut swept = 0.0;
        loop {
            side = if is_end { side.next() } else { side.previous() };
            let corners = self.mesh.triangle(tile, side.face());
            let hub = if is_end { side } else { side.next() };
            let [hub, ahead, behind] = [hub, hub.next(), hub.previous()].map(|end| corners[end.corner()]);
            // Welding can flip a sliver, which negates its angle of nearly 180°, so add absolute angles.
            if !(wall.is_upright && (wall.is_sheer(ahead - hub) || wall.is_sheer(behind - hub))) {
                swept += wall.angle(ahead - hub, behind - hub).abs();
            }
            let Some(beyond) = self.across(tile, side) else {
                let own = wall.ends[1] - wall.ends[0];
                let (arriving, leaving) = if is_end { (own, ahead - hub) } else { (hub - behind, own) };
                if self.is_riser_end(wall, if is_end { leaving } else { arriving }) {
                    // Seen from above, the next wall starts at the same point.
                    continue;
                }
                if wall.is_sheer(arriving) || wall.is_sheer(leaving) {
                    return None;
                }
                // Take the angle from the two walls alone, so that it does not change when the faces between
                // them are cut again. `swept` only picks the number of whole turns.
                let turn = wall.angle(leaving, arriving);
                let turn = turn + TAU * ((swept - PI - turn) / TAU).round();
                let shorter = wall.level(arriving).length().min(wall.level(leaving).length());
                return (turn <= PI).then_some(if self.can_mitre(turn, shorter) { turn } else { 0.0 });
            };
            (tile, side) = beyond;
            if self.axis(tile, side.face()).0.distance(wall.axis) > SAME_AXIS {
                return None;
            }
        }
    }

    /// Whether two margins can end on their corner's bisector, so that their outlines need not cross.
    ///
    /// At an inside corner, each wall must be long enough for its margin to cover the part that the mitre
    /// cuts from the other margin.
    fn can_mitre(&self, turn: f64, shorter: f64) -> bool {
        let taken = self.radius * (-turn).sin().max((-turn / 2.0).tan());
        turn >= -NEARLY_STRAIGHT || (turn >= -SHARPEST_MITRE && taken <= shorter)
    }

    fn across(&self, tile: TileId, side: HalfEdgeId) -> Option<(TileId, HalfEdgeId)> {
        let is_walkable = |&(tile, twin): &(TileId, HalfEdgeId)| {
            self.prices.is_walkable(self.mesh.terrains(tile)[twin.face().index()])
        };
        self.mesh.across(tile, side).filter(is_walkable)
    }

    fn panel(&self, tile: TileId, face: FaceId) -> PanelId {
        self.mesh.tiles[tile.index()].panels[face.index()]
    }

    /// A face's axis, and whether that is upright.
    fn axis(&self, tile: TileId, face: FaceId) -> (DVec3, bool) {
        let panel = self.panel(tile, face);
        let normal = self.mesh.layout().normal(panel);
        let up = if normal.z.abs() >= LEAST_UPRIGHT { Some(normal.z) } else { self.up_beside_step(panel) };
        up.filter(|_| self.has_up).map_or((normal, false), |up| (DVec3::Z * up.signum(), true))
    }

    /// If a steep panel is the face of a step, the z of the normal of the ground beside it.
    fn up_beside_step(&self, panel: PanelId) -> Option<f64> {
        let layout = self.mesh.layout();
        if layout.base.geometry.detail.as_ref().is_some_and(|detail| detail.is_of_voxels()) {
            // Ground from voxels has no climbable walls, so every steep panel is a step.
            return Some(1.0);
        }
        let is_narrow = |&face: &FaceId| thickness(layout.base.points(face)) <= self.step;
        layout.faces(panel).iter().all(is_narrow).then_some(())?;
        let mut neighbours = layout.seams(panel).iter().map(|&seam| layout.normal(layout.beyond(seam).0).z);
        neighbours.find(|up| up.abs() >= LEAST_UPRIGHT)
    }
}
