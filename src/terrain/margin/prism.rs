//! The convex solid that a wall keeps agents' centres out of. Every face is cut by the same solid, so a
//! margin lines up across the edges between faces.

use std::f64::consts::{FRAC_PI_6, PI};

use glam::{DVec2, DVec3};

use super::wall::{Stretch, Wall};
use crate::subdivision::stretch_where;
use crate::terrain::box_tree::Bounds;
use crate::terrain::clip::clip;
use crate::terrain::edit::PanelFrame;

/// The most that an arc turns at one vertex. The vertex then stands 3.5% of the radius too far out.
const ARC_STEP: f64 = FRAC_PI_6;
/// Stops a right angle that `f32` has rounded up from getting an extra arc vertex.
const STEP_SLACK: f64 = 1e-3;
/// How far an upright margin extends up and down, in radii. It is enough to contain a sphere of that radius
/// on the steepest slope where agents stand upright.
const UPRIGHT_REACH: f64 = 3.0;
/// The greatest distance from a wall to any part of its prisms, in radii, not counting the step height.
pub(super) const GREATEST_REACH: f64 = 7.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Sizes {
    pub radius: f64,
    /// The step height, which is added to how far an upright margin extends up and down.
    pub step: f64,
    /// How far a margin goes behind its wall, so that rounding leaves no ground between them.
    pub overlap: f64,
    /// How far welding may have moved a panel's boundary from its position in the layout.
    pub bend: f64,
    /// The rounding error of a distance.
    pub rounding: f64,
}

/// The points that are no further than `limit` from `through` in the direction of `normal`.
#[derive(Clone, Copy)]
struct HalfSpace {
    through: DVec3,
    normal: DVec3,
    limit: f64,
}

impl HalfSpace {
    fn depth(&self, point: DVec3) -> f64 {
        self.limit - self.normal.dot(point - self.through)
    }
}

pub(super) struct Prism {
    sides: Vec<HalfSpace>,
    rounding: f64,
}

impl Prism {
    /// The prisms of a wall's margin: a strip along the wall with half of the corner's arc at each end, and a
    /// full cylinder at any end that has no arc.
    ///
    /// Arcs are approximated by their tangents, so they never come nearer to the wall than the radius.
    pub fn all_of(wall: &Wall, sizes: Sizes) -> impl Iterator<Item = Self> {
        let Sizes { radius, overlap, rounding, .. } = sizes;
        let [from, to] = wall.ends;
        let along = wall.direction();
        let inward = wall.axis.cross(along);
        let height = if wall.is_upright { UPRIGHT_REACH * radius + sizes.step } else { radius };
        let caps =
            move |through, up: DVec3| [up, -up].map(|normal| HalfSpace { through, normal, limit: height });
        let towards = move |outward: DVec3, angle: f64| inward * angle.cos() + outward * angle.sin();

        let mut sides = Vec::with_capacity(12);
        sides.push(HalfSpace { through: from, normal: inward, limit: radius });
        sides.push(HalfSpace { through: from, normal: -inward, limit: overlap });
        for ((through, outward), turn) in [(from, -along), (to, along)].into_iter().zip(wall.turns) {
            let turn = turn.unwrap_or(0.0);
            let normal = outward * (turn / 2.0).cos() - inward * (turn / 2.0).sin();
            sides.push(HalfSpace { through, normal, limit: 0.0 });
            let steps = (turn / ARC_STEP - STEP_SLACK).ceil().max(1.0);
            let tangents = (1..=steps as usize / 2).map(|step| towards(outward, turn * step as f64 / steps));
            sides.extend(tangents.map(|normal| HalfSpace { through, normal, limit: radius }));
        }
        let slope = (to - from).dot(wall.axis) / (to - from).dot(along).max(f64::MIN_POSITIVE);
        if wall.is_on_step() {
            // The ground beyond the side of a step does not continue at its slope, so use level caps that
            // cover the wall's whole height.
            let (middle, limit) = (from.midpoint(to), height + (to - from).dot(wall.axis).abs() / 2.0);
            sides.extend(caps(middle, wall.axis).map(|cap| HalfSpace { limit, ..cap }));
        } else {
            sides.extend(caps(from, wall.axis - along * slope));
        }

        let cylinder = move |through| {
            let tangents = (0..(2.0 * PI / ARC_STEP).round() as usize)
                .map(|step| towards(along, ARC_STEP * step as f64));
            let round = tangents.map(|normal| HalfSpace { through, normal, limit: radius });
            Self { sides: round.chain(caps(through, wall.axis)).collect(), rounding }
        };
        let bare_ends = wall.ends.into_iter().zip(wall.turns).filter(|(_, turn)| turn.is_none());
        let strip = (!wall.is_sheer(to - from)).then_some(Self { sides, rounding });
        strip.into_iter().chain(bare_ends.map(move |(end, _)| cylinder(end)))
    }

    pub fn holds(&self, point: DVec3) -> bool {
        self.sides.iter().all(|side| side.depth(point) >= 0.0)
    }

    /// The part of the prism that is beside a stretch of its wall.
    pub fn beside(mut self, wall: &Wall, [start, end]: Stretch) -> Self {
        let (through, along) = (wall.ends[0], wall.direction());
        let cuts = [(-along, -start), (along, end)].into_iter().filter(|(_, limit)| limit.is_finite());
        self.sides.extend(cuts.map(|(normal, limit)| HalfSpace { through, normal, limit }));
        self
    }

    /// Clips a segment to the prism, with every side of the prism moved out by `slack`.
    pub fn part_of(&self, [from, to]: [DVec3; 2], slack: f64) -> Option<[DVec3; 2]> {
        let depths = |end: DVec3| self.sides.iter().map(move |side| side.depth(end) + slack);
        Some(stretch_where(depths(from), depths(to))?.map(|share| from.lerp(to, share)))
    }

    /// The prism's cross-section in `plane`, clipped to `window`. It is anticlockwise, and may be empty.
    pub fn section(&self, plane: &PanelFrame, window: Bounds) -> Vec<DVec2> {
        let corners = window.footprint();
        self.sides.iter().fold(corners.to_vec(), |ring, side| {
            let depth = |point| side.depth(plane.lift(point));
            // A face can lie in a side of the prism, as a stair's riser does at the end of a tread.
            let lies_in_side = corners.iter().all(|&corner| depth(corner).abs() <= self.rounding);
            if lies_in_side { ring } else { clip(ring, depth) }
        })
    }
}
