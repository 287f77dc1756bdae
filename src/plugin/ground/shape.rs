//! The outlines of areas.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::Arc;

use bevy::math::DVec2;
use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use crate::terrain::stroke;

/// The outline of a [`TerrainArea`](super::TerrainArea): one of Bevy's 2D primitives, or a line with a width.
///
/// Curves become straight sides with their corners on the curve, 32 to a full turn.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_weighted_path::prelude::*;
/// let island = AreaShape::from(Circle::new(2.0)).translated(Vec2::X * 3.0);
/// let lake = TerrainArea::new("water", AreaShape::from(Ellipse::new(9.0, 6.0)).with_hole(island));
/// let road = TerrainArea::new("road", AreaShape::line([Vec2::ZERO, Vec2::X * 9.0, Vec2::splat(20.0)], 3.0));
/// ```
#[derive(Clone, Debug, PartialEq, Reflect, Serialize, Deserialize)]
#[reflect(opaque, Clone, Debug, PartialEq, Serialize, Deserialize, no_auto_register)]
#[type_path = "bevy_weighted_path"]
pub struct AreaShape {
    pub(crate) outline: Arc<[DVec2]>,
    pub(crate) holes: Vec<Arc<[DVec2]>>,
    /// If an invalid line was given, its number of points and its width, for the error message.
    pub(crate) bad_line: Option<(usize, f32)>,
}

impl AreaShape {
    /// A road or a river along at least two points, such as the `vertices` of a [`Polyline2d`] or a
    /// [`Segment2d`]. Its bends are round, and its ends square.
    pub fn line(points: impl IntoIterator<Item = Vec2>, width: f32) -> Self {
        Self::stroked(points.into_iter().map(|point| point.as_dvec2()).collect(), width)
    }

    /// A [`line`](Self::line) along an arc.
    pub fn arc(curve: Arc2d, width: f32) -> Self {
        Self::stroked(arc(curve.radius, FRAC_PI_2, curve.half_angle.into()).collect(), width)
    }

    /// Leaves out everything within the outline of `hole`, so that the ground below shows through.
    #[must_use]
    pub fn with_hole(mut self, hole: impl Into<Self>) -> Self {
        let hole = hole.into();
        self.holes.push(hole.outline);
        Self { bad_line: self.bad_line.or(hole.bad_line), ..self }
    }

    /// Moves the shape within its entity's space.
    #[must_use]
    pub fn translated(self, offset: Vec2) -> Self {
        let moved = |ring: &Arc<[DVec2]>| ring.iter().map(|corner| corner + offset.as_dvec2()).collect();
        Self { outline: moved(&self.outline), holes: self.holes.iter().map(moved).collect(), ..self }
    }

    fn stroked(points: Vec<DVec2>, width: f32) -> Self {
        if points.len() >= 2
            && points.iter().all(|point| point.is_finite())
            && width.is_finite()
            && width > 0.0
        {
            Self::curved(stroke::outline(&points, width.into()))
        } else {
            Self { bad_line: Some((points.len(), width)), ..Self::curved([]) }
        }
    }

    fn curved(outline: impl IntoIterator<Item = DVec2>) -> Self {
        Self { outline: outline.into_iter().collect(), holes: Vec::new(), bad_line: None }
    }

    fn straight(outline: impl IntoIterator<Item = Vec2>) -> Self {
        Self::curved(outline.into_iter().map(|corner| corner.as_dvec2()))
    }
}

/// The sides in a full circle, which is as many as Bevy's own meshes of these shapes have.
const SIDES_PER_TURN: usize = 32;

/// Points round the origin, from `half_angle` before the angle `middle` to as far after it.
fn arc(radius: f32, middle: f64, half_angle: f64) -> impl Iterator<Item = DVec2> {
    let half_angle = half_angle.clamp(0.0, PI);
    let sides = ((half_angle / PI * SIDES_PER_TURN as f64).round() as usize).max(2);
    (0..=sides).map(move |corner| {
        let angle = middle + half_angle * (2.0 * corner as f64 / sides as f64 - 1.0);
        DVec2::from_angle(angle) * f64::from(radius)
    })
}

impl<P: Primitive2d + Into<AreaShape>> From<Ring<P>> for AreaShape {
    fn from(ring: Ring<P>) -> Self {
        ring.outer_shape.into().with_hole(ring.inner_shape)
    }
}

/// Implements `From` for each primitive, given how to outline it.
macro_rules! shapes {
    ($(|$shape:ident: $primitive:ty| $outline:expr,)*) => {$(
        impl From<$primitive> for AreaShape {
            fn from($shape: $primitive) -> Self {
                $outline
            }
        }
    )*};
}

shapes! {
    |rectangle: Rectangle| {
        let signs = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)];
        Self::straight(signs.map(|sign| Vec2::from(sign) * rectangle.half_size))
    },
    |rhombus: Rhombus| {
        Self::straight([Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y].map(|axis| axis * rhombus.half_diagonals))
    },
    |triangle: Triangle2d| Self::straight(triangle.vertices),
    |polygon: Polygon| Self::straight(polygon.vertices),
    |polygon: ConvexPolygon| Self::straight(polygon.vertices().iter().copied()),
    |polygon: RegularPolygon| Self::straight(polygon.vertices(0.0)),
    |circle: Circle| Ellipse { half_size: Vec2::splat(circle.radius) }.into(),
    |ellipse: Ellipse| {
        Self::curved(arc(1.0, 0.0, PI).skip(1).map(|corner| corner * ellipse.half_size.as_dvec2()))
    },
    |annulus: Annulus| Self::from(annulus.outer_circle).with_hole(annulus.inner_circle),
    |capsule: Capsule2d| {
        let end = |side: f64| {
            let centre = DVec2::Y * side * f64::from(capsule.half_length);
            arc(capsule.radius, side * FRAC_PI_2, FRAC_PI_2).map(move |corner| centre + corner)
        };
        Self::curved(end(1.0).chain(end(-1.0)))
    },
    |segment: CircularSegment| Self::curved(arc(segment.radius(), FRAC_PI_2, segment.half_angle().into())),
    |sector: CircularSector| {
        if f64::from(sector.angle()) >= TAU {
            return Circle::new(sector.radius()).into();
        }
        Self::curved(arc(sector.radius(), FRAC_PI_2, sector.half_angle().into()).chain([DVec2::ZERO]))
    },
}
