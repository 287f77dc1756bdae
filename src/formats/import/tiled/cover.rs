//! What becomes of a wall when a later layer covers it.
//!
//! A later layer wins, since that is how land lies on sea and a bridge on a river. But a trigger or a
//! decoration is not ground, so it is cut back to leave the wall.

use std::collections::BTreeMap;

use glam::DVec2;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::single::SingleFloatOverlay;

use super::Shape;
use super::naming::{Cost, Terrain, Terrains};
use crate::formats::import::walls::is_wall_name;
use crate::formats::import::{Warnings, extent};

/// A name with one of these in it is not that of ground. The last is in the name that Tiled gives a new layer.
const NOT_GROUND: [&str; 11] =
    ["trigger", "zone", "camera", "spawn", "deco", "detail", "shadow", "overlay", "props", "items", "object"];
/// An overlap of fewer square pixels than this is rounding.
const LEAST_OVERLAP: f64 = 0.01;
/// Shapes that reach further than this are left alone, as the clipper cannot scale them to its grid.
const FURTHEST: f64 = 1e12;

/// Outlines anticlockwise and holes clockwise, so that shapes that overlap add up.
type Rings = Vec<Vec<[f64; 2]>>;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Wall,
    /// A trigger or a decoration.
    Marker,
    /// It has a cost, so it is meant to be walked on.
    Ground,
    Unknown,
}

impl Role {
    fn of(Terrain { name, cost, .. }: &Terrain) -> Self {
        match cost {
            Some(Cost::Blocked) => Self::Wall,
            Some(Cost::PerLength(_)) => Self::Ground,
            None if is_wall_name(name) => Self::Wall,
            None if NOT_GROUND.iter().any(|word| name.to_lowercase().contains(word)) => Self::Marker,
            None => Self::Unknown,
        }
    }
}

/// Cuts the markers among `shapes` back from the walls under them, and warns of walls that are covered by
/// what may or may not be ground. `shapes` are in the order in which they are painted.
pub(super) fn protect_walls(
    shapes: Vec<Shape>,
    terrains: &Terrains,
    layer_names: &[String],
    warnings: &Warnings,
) -> Vec<Shape> {
    let role = |shape: &Shape| Role::of(terrains.get(shape.terrain));
    let [low, high] = extent(shapes.iter().flat_map(|shape| shape.rings.iter().flatten().copied()));
    let is_finite =
        shapes.iter().flat_map(|shape| shape.rings.iter().flatten()).all(|point| point.is_finite());
    if !is_finite || high.max(-low).max_element() > FURTHEST {
        return shapes;
    }
    let (mut walls, mut kept) = (Rings::new(), Vec::new());
    for layer in shapes.chunk_by(|a, b| a.layer == b.layer) {
        let name = &layer_names[layer[0].layer];
        let rings_of = |wanted: Role| rings(layer.iter().filter(|shape| role(shape) == wanted));
        let mut open = rings_of(Role::Unknown);
        if overlap(&open, &walls) || covers_own_walls(layer, role) {
            warnings.add(format!(
                "layer \"{name}\" covers walls, which opens them; give it a cost if it is ground, or else skip it"
            ));
        }
        open.extend(rings_of(Role::Ground));
        if !walls.is_empty() && !open.is_empty() {
            walls = walls.overlay(&open, OverlayRule::Difference, FillRule::NonZero).concat();
        }
        walls.extend(rings_of(Role::Wall));

        let mut markers = BTreeMap::<usize, Vec<&Shape>>::new();
        for shape in layer.iter().filter(|shape| !walls.is_empty() && role(shape) == Role::Marker) {
            markers.entry(shape.terrain).or_default().push(shape);
        }
        // The first shape of a terrain that is cut back is replaced by all that is left of that terrain.
        let mut remains = BTreeMap::new();
        for (terrain, shapes) in markers {
            let marker = rings(shapes.into_iter());
            if overlap(&marker, &walls) {
                warnings.add(format!(
                    "layer \"{name}\" covers walls, which are kept; give it a cost if it is ground"
                ));
                remains.insert(terrain, marker.overlay(&walls, OverlayRule::Difference, FillRule::NonZero));
            }
        }
        for shape in layer {
            let to_shape = |rings: Rings| {
                let rings =
                    rings.into_iter().map(|ring| ring.into_iter().map(DVec2::from).collect()).collect();
                Shape { rings, ..*shape }
            };
            match remains.get_mut(&shape.terrain) {
                Some(pieces) => kept.extend(pieces.drain(..).map(to_shape)),
                None => kept.push(shape.clone()),
            }
        }
    }
    kept
}

/// Whether objects that may not be ground overlap earlier walls of their own layer. Where the two kinds
/// alternate, their order is not followed in detail.
fn covers_own_walls(layer: &[Shape], role: impl Fn(&Shape) -> Role) -> bool {
    let first = layer.iter().position(|shape| shape.is_object && role(shape) == Role::Wall);
    let last = layer.iter().rposition(|shape| role(shape) == Role::Unknown);
    let between = first.zip(last).and_then(|(first, last)| layer.get(first..=last)).unwrap_or_default();
    let rings_of = |wanted: Role| rings(between.iter().filter(|shape| role(shape) == wanted));
    overlap(&rings_of(Role::Unknown), &rings_of(Role::Wall))
}

fn rings<'a>(shapes: impl Iterator<Item = &'a Shape>) -> Rings {
    let wound = |(index, ring): (usize, &Vec<DVec2>)| {
        let mut ring = Vec::from_iter(ring.iter().map(DVec2::to_array));
        if (area(&ring) > 0.0) != (index == 0) {
            ring.reverse();
        }
        ring
    };
    shapes.flat_map(|shape| shape.rings.iter().enumerate()).map(wound).collect()
}

fn overlap(a: &Rings, b: &Rings) -> bool {
    let shared = || a.overlay(b, OverlayRule::Intersect, FillRule::NonZero).concat();
    !a.is_empty()
        && !b.is_empty()
        && shared().iter().map(|ring| area(ring)).sum::<f64>().abs() > LEAST_OVERLAP
}

fn area(ring: &[[f64; 2]]) -> f64 {
    let from_first = |point: [f64; 2]| DVec2::from(point) - DVec2::from(ring[0]);
    ring.windows(2).map(|pair| from_first(pair[0]).perp_dot(from_first(pair[1]))).sum::<f64>() / 2.0
}
