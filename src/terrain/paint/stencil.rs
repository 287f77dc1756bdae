//! The areas, resolved among themselves into flat triangles.

use glam::DVec3;
use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;

use crate::subdivision::TerrainId;
use crate::terrain::box_tree::{Bounds, BoxTree};
use crate::terrain::clip;
use crate::terrain::names::TerrainNames;
use crate::terrain::overlay::{Overlay, turn};
use crate::terrain::region::{in_order_of_place, sides};
use crate::terrain::soup::Triangle;
use crate::terrain::tolerance::Tolerance;
use crate::terrain::{Region, TerrainError};

/// How far the stencil reaches beyond the ground, for its size. A wide rim has long windows, which are slow to search.
const FRAME_MARGIN: f64 = 1e-3;

/// A part of one ground triangle that lies under one triangle of the stencil, and has one terrain.
pub(super) struct PaintedPolygon {
    /// In barycentric coordinates, which lose no digits far from the origin.
    pub outline: Vec<DVec3>,
    pub terrain: TerrainId,
}

/// What an area paints. The order of the fields is the order of precedence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Coat {
    priority: i32,
    terrain: TerrainId,
    /// `None` if it reaches all the ground.
    heights: Option<[OrderedFloat<f64>; 2]>,
}

/// Triangles that cover all the ground, each with the areas that can show there.
pub(super) struct Stencil {
    positions: Vec<DVec3>,
    /// A window's terrain is an index into `coats`.
    windows: BoxTree<Triangle>,
    /// Each list has the highest priority first.
    coats: Vec<Vec<Coat>>,
    weld: f64,
}

impl Stencil {
    pub fn new(
        ground: Bounds,
        areas: &[Region],
        tolerance: Tolerance,
        names: &mut TerrainNames,
    ) -> Result<Self, TerrainError> {
        let mut overlay = Overlay::default();
        overlay.add_polygon(
            None,
            [&ground.grown(FRAME_MARGIN * ground.size().length() + 4.0 * tolerance.weld).footprint()[..]],
        );
        for area in in_order_of_place(areas) {
            let [low, high] = area.heights;
            let heights = (low > ground.min.z || high < ground.max.z).then(|| area.heights.map(OrderedFloat));
            let coat = Coat { priority: area.priority, terrain: names.named(&area.terrain), heights };
            overlay.add_polygon(Some(coat), area.rings());
        }
        let (mut coats, mut numbers) = (Vec::new(), FxHashMap::default());
        let soup = overlay.resolve_by(tolerance, |coverage| {
            coverage.layers().next().filter(Option::is_none)?;
            Some(*numbers.entry(showing(coverage.layers().rev().flatten())).or_insert_with_key(|list| {
                coats.push(list.clone());
                TerrainId::new(coats.len() - 1)
            }))
        })?;
        let boxed = |&window: &Triangle| (Bounds::around(window.points(&soup.positions)), window);
        let windows = BoxTree::new(soup.triangles.iter().map(boxed));
        Ok(Self { positions: soup.positions, windows, coats, weld: tolerance.weld })
    }

    /// Patches that cover a triangle. Those that no area paints have the terrain `ground`.
    pub fn patches(
        &self,
        corners: [DVec3; 3],
        ground: TerrainId,
        names: &mut TerrainNames,
    ) -> Vec<PaintedPolygon> {
        let shadow = Bounds::around(corners.map(|corner| corner.with_z(0.0)));
        let mut parts = Vec::new();
        let add_part = |window: Triangle| {
            let outline = sides(&window.points(&self.positions))
                .map(|[from, to]| DVec3::from(corners.map(|corner| turn([from, to, corner]))))
                .try_fold(DVec3::AXES.to_vec(), clip);
            parts.extend(outline.map(|outline| (outline, &self.coats[window.terrain.index()][..])));
        };
        self.windows.search(|bounds| bounds.touches(&shadow), add_part);

        let heights = DVec3::from(corners.map(|corner| corner.z));
        // An upright face that lies exactly under a border is on both sides of it. The area has it.
        if parts.len() > 1 && parts.iter().all(|(outline, _)| *outline == DVec3::AXES) {
            let mut coats: Vec<_> = parts.iter().flat_map(|&(_, coats)| coats).copied().collect();
            coats.sort_unstable_by(|a, b| b.cmp(a));
            return self.bands(DVec3::AXES.to_vec(), &coats, heights, ground, names);
        }
        let mut patches = Vec::new();
        for (outline, coats) in parts {
            patches.extend(self.bands(outline, coats, heights, ground, names));
        }
        let is_whole = |patch: &PaintedPolygon| patch.outline == DVec3::AXES;
        if patches.iter().any(|patch| patch.terrain != ground && is_whole(patch)) {
            patches.retain(|patch| patch.terrain != ground);
        }
        patches
    }

    /// Cuts part of a triangle, whose corners are at `heights`, wherever a coat's range starts or ends.
    fn bands(
        &self,
        outline: Vec<DVec3>,
        coats: &[Coat],
        heights: DVec3,
        ground: TerrainId,
        names: &mut TerrainNames,
    ) -> Vec<PaintedPolygon> {
        let (bottom, top) = (heights.min_element(), heights.max_element());
        let ends = coats.iter().filter_map(|coat| coat.heights).flatten().map(f64::from);
        let mut cuts: Vec<_> = ends.filter(|&z| bottom + self.weld < z && z < top - self.weld).collect();
        cuts.extend([bottom, top]);
        cuts.sort_unstable_by(f64::total_cmp);
        // A floor at the very end of a range is in it, in spite of rounding.
        let slack = if cuts.len() == 2 { self.weld } else { 0.0 };
        let band = |ends: &[f64]| {
            let outline = clip(clip(outline.clone(), heights - ends[0])?, ends[1] - heights)?;
            let z = ends[0].midpoint(ends[1]);
            let reaches = |[low, high]: [OrderedFloat<f64>; 2]| low.0 - slack <= z && z <= high.0 + slack;
            let mut reaching = coats.iter().filter(|coat| coat.heights.is_none_or(reaches));
            let terrain = reaching.next().map_or(ground, |first| {
                let tied = reaching.take_while(|coat| coat.priority == first.priority);
                tied.fold(first.terrain, |terrain, coat| names.tie(terrain, coat.terrain))
            });
            Some(PaintedPolygon { outline, terrain })
        };
        cuts.windows(2).filter_map(band).collect()
    }
}

/// Of coats in order of precedence, those that are not hidden at every height.
fn showing(coats: impl Iterator<Item = Coat>) -> Vec<Coat> {
    let mut least = i32::MIN;
    let is_showing = |coat: &Coat| {
        if coat.heights.is_none() {
            least = least.max(coat.priority);
        }
        coat.priority >= least
    };
    coats.take_while(is_showing).collect()
}

/// The part of a convex polygon where a linear function is not negative, given its value at each corner of the triangle.
fn clip(polygon: Vec<DVec3>, at_corners: DVec3) -> Option<Vec<DVec3>> {
    if at_corners.min_element() >= 0.0 {
        return Some(polygon);
    }
    Some(clip::clip(polygon, |shares| shares.dot(at_corners))).filter(|kept| !kept.is_empty())
}
