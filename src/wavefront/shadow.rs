//! The shadow of a vertex: the directions in which a path through it beats one that just misses it.
//!
//! Angles are stored as unit vectors. That needs only arithmetic and square roots, which, unlike
//! trigonometric functions, give the same bits on every platform.

use std::iter::successors;

use glam::DVec2;

use super::greater;
use super::ray::{heading, seen_along};
use crate::subdivision::{Face, HalfEdgeId, VertexId, View};

/// Shadows are widened by this many radians. Tile maps have many exact ties, such as collinear corners, and
/// each must be resolved in favour of more shadow.
const TIE_ANGLE: f64 = 1e-5;
/// Directions that differ by fewer radians than this differ only by rounding.
const EXACT_TIE: f64 = 1e-11;

/// A range of directions out of a vertex, anticlockwise.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sector {
    /// The edge out of the vertex whose face holds the start of the sector.
    pub edge: HalfEdgeId,
    /// How many edges the sector crosses, unless it meets a border first.
    pub steps: u32,
    /// The sector's first direction in its first face, and its last direction in its last face. `None` means
    /// that the sector extends to that face's side and includes it.
    pub from: Option<DVec2>,
    pub to: Option<DVec2>,
}

impl Sector {
    pub fn is_empty(&self) -> bool {
        self.steps == 0 && self.from.zip(self.to).is_some_and(|(from, to)| from.perp_dot(to) <= 0.0)
    }
}

/// One boundary of a shadow: the direction of a ray that just misses the vertex, after it has passed.
struct ShadowBoundary {
    edge: HalfEdgeId,
    direction: DVec2,
    steps: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Turn {
    Anticlockwise,
    Clockwise,
}

/// Every direction out of `vertex`.
pub(super) fn all_round(view: &View, vertex: VertexId) -> Sector {
    let vertex = view.vertex(vertex);
    Sector { edge: vertex.first_edge, steps: vertex.face_count - 1, from: None, to: None }
}

/// The shadow of a path that arrives across the face of `opposite`, with `direction` in that side's frame.
pub(super) fn shadow(
    view: &View,
    vertex: VertexId,
    opposite: HalfEdgeId,
    direction: DVec2,
) -> [Option<Sector>; 2] {
    let (face, edge) = (view.face(opposite.face()), opposite.previous());
    let whole = all_round(view, vertex);
    let face_count = whole.steps + 1;
    let back = seen_along(face.corner_direction(opposite), direction);
    let first =
        walk(view, edge, Turn::Anticlockwise, seen_along(back, face.corner_direction(edge)), face_count);

    if view.vertex(vertex).on_border {
        let to_border = first.map(|first| Sector { edge: first.edge, from: Some(first.direction), ..whole });
        let from_border = walk(view, edge, Turn::Clockwise, back, face_count).map(|last| {
            let steps = successors(view.clockwise(last.edge), |&edge| view.clockwise(edge)).count() as u32;
            Sector { steps, to: Some(last.direction), ..whole }
        });
        return [to_border, from_border];
    }
    let between = first.and_then(|first| {
        let last = walk(view, edge, Turn::Clockwise, back, face_count)?;
        let steps = face_count.checked_sub(first.steps + last.steps)?;
        Some(Sector { edge: first.edge, steps, from: Some(first.direction), to: Some(last.direction) })
    });
    [between, None]
}

/// Follows a ray that just misses a vertex through the faces around that vertex, starting in the face of
/// `edge`. `room` is the angle between the arriving path and the side by which the ray leaves that face.
/// Returns `None` if the ray meets a border or goes all the way round.
#[inline(always)]
fn walk(
    view: &View,
    mut edge: HalfEdgeId,
    turn: Turn,
    room: DVec2,
    face_count: u32,
) -> Option<ShadowBoundary> {
    // A straight ray sweeps through 180° as seen from the vertex, and `room` of that is in the first face.
    let mut ahead = less_tie_angle(DVec2::new(-room.x, room.y));
    for steps in 0..face_count {
        let face = view.face(edge.face());
        let exit = face.side(if turn == Turn::Anticlockwise { edge.previous() } else { edge });
        if exit.is_border() {
            return None;
        }
        if exit.beyond_weight != face.weight {
            let slope = face.weight * ahead.x;
            if slope >= exit.beyond_weight {
                // The ray cannot enter the cheaper face, so the shadow begins at the edge.
                let direction =
                    if turn == Turn::Anticlockwise { face.corner_direction(edge) } else { DVec2::X };
                return Some(ShadowBoundary { edge, direction, steps });
            }
            ahead = less_tie_angle(heading(greater(slope / exit.beyond_weight, -1.0)));
        }
        edge = if turn == Turn::Anticlockwise { exit.twin } else { exit.twin.next() };
        let corner = view.face(edge.face()).corner_direction(edge);
        if ahead.perp_dot(corner) >= 0.0 {
            let direction = if turn == Turn::Anticlockwise { ahead } else { seen_along(ahead, corner) };
            return Some(ShadowBoundary { edge, direction, steps: steps + 1 });
        }
        ahead = seen_along(corner, ahead);
    }
    None
}

/// Whether a sector is only the sliver that [`TIE_ANGLE`] adds beside a wall, as when a path arrives along
/// that wall.
///
/// Such a sector can be skipped, because the shadow of the wall's next vertex covers all that it would reach.
#[inline(always)]
pub(super) fn is_only_tie_angle(
    face: &Face,
    edge: HalfEdgeId,
    from: Option<DVec2>,
    to: Option<DVec2>,
) -> bool {
    let angle = match (from, to) {
        (None, Some(to)) if face.side(edge).is_border() => to,
        (Some(from), None) if face.side(edge.previous()).is_border() => {
            seen_along(from, face.corner_direction(edge))
        }
        _ => return false,
    };
    angle.x > 0.0 && angle.y < TIE_ANGLE + EXACT_TIE
}

/// `angle` reduced by [`TIE_ANGLE`], but not below zero.
pub(super) fn less_tie_angle(angle: DVec2) -> DVec2 {
    let less = seen_along(DVec2::new(1.0 - 0.5 * TIE_ANGLE * TIE_ANGLE, TIE_ANGLE), angle);
    if less.y >= 0.0 { less } else { DVec2::new(less.x.signum(), 0.0) }
}
