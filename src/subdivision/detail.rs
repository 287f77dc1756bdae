//! The real surface of ground whose faces only come near it. Points and lines are draped over it.

use std::cell::RefCell;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::box_tree::BoxTree;
use super::true_surface::Trail;
use super::{DetailMesh, HeightGrid, SheetMesh, SimpleFace, TrueSurface};

/// On ground that voxels found, a point within this many tolerances of the surface is on it: about one cell.
const VOXEL_SLACK: f64 = 4.0;
/// On simplified ground, a point within this share of the height tolerance of the surface is on it.
const SIMPLIFIED_SLACK: f64 = 0.25;
/// The error of draping over simplified ground, as a share of the height tolerance. It is only rounding.
const SIMPLIFIED_ERROR: f64 = 1e-6;

#[derive(Clone, Debug)]
enum Surface {
    Voxels(Arc<DetailMesh>),
    Simplified(Arc<TrueSurface>),
    Grid(Arc<HeightGrid>),
}

/// A surface, and the rectangle within which it counts.
#[derive(Clone, Debug)]
struct Part {
    surface: Surface,
    window: [DVec2; 2],
}

const EVERYWHERE: [DVec2; 2] = [DVec2::NEG_INFINITY, DVec2::INFINITY];

#[derive(Debug)]
pub(crate) struct Detail {
    parts: Vec<Part>,
    /// Over `parts`, unless one of them covers everything.
    tree: Option<BoxTree>,
    /// How far above or below the searched faces the surface can be.
    pub reach: f64,
    /// How far above or below the surface a draped line may pass.
    pub tolerance: f64,
    /// How far above or below the surface a point counts as on it.
    pub slack: f64,
    /// The greatest gradient of a face that a height tolerance has made.
    steepest: f64,
}

/// Remembers where the last segment of a line was draped, which makes the next one quicker. It serves one `Detail`.
#[derive(Default)]
pub(crate) struct DrapeCursor {
    /// The part, and the segment's end.
    end: (usize, DVec3),
    trail: Option<Trail>,
}

thread_local! {
    static STRETCHES: RefCell<Vec<([f64; 2], usize)>> = RefCell::default();
}

impl Detail {
    pub fn of_voxels(mesh: DetailMesh) -> Self {
        let (reach, tolerance) = (mesh.reach, mesh.tolerance);
        let parts = vec![Part { surface: Surface::Voxels(Arc::new(mesh)), window: EVERYWHERE }];
        Self { parts, tree: None, reach, tolerance, slack: VOXEL_SLACK * tolerance, steepest: 0.0 }
    }

    /// The surface of the sheets of `mesh`, which `faces` have replaced. `grid` is the same, if it is a heightfield.
    pub fn of_simplified(
        grid: Option<Arc<HeightGrid>>,
        mesh: SheetMesh,
        faces: Vec<SimpleFace>,
        height_tolerance: f64,
    ) -> Self {
        let steepest = faces.iter().map(SimpleFace::gradient).fold(0.0, f64::max);
        let surface = match grid {
            Some(grid) => Surface::Grid(grid),
            None => Surface::Simplified(Arc::new(TrueSurface::new(mesh, faces))),
        };
        Self::within_tolerance(surface, height_tolerance, steepest)
    }

    fn within_tolerance(surface: Surface, height_tolerance: f64, steepest: f64) -> Self {
        Self {
            reach: height_tolerance,
            tolerance: SIMPLIFIED_ERROR * height_tolerance,
            slack: SIMPLIFIED_SLACK * height_tolerance,
            steepest,
            parts: vec![Part { surface, window: EVERYWHERE }],
            tree: None,
        }
    }

    /// Joins the surfaces of tiles, each within a finite rectangle. Returns `None` if there are none.
    #[cfg(any(feature = "bevy", test))]
    pub fn of_tiles(tiles: &[(&Self, [DVec2; 2])]) -> Option<Self> {
        let most = |value: fn(&Self) -> f64| tiles.iter().map(|(tile, _)| value(tile)).reduce(f64::max);
        let mut order = Vec::from_iter(0..tiles.len());
        let tree = BoxTree::build(&mut order, tiles.first()?.1[0].extend(0.0), |tile| {
            [0, 1, 1].map(|corner| tiles[tile].1[corner].extend(0.0))
        });
        let part = |tile: usize| Part { window: tiles[tile].1, ..tiles[tile].0.parts[0].clone() };
        Some(Self {
            parts: order.into_iter().map(part).collect(),
            tree: Some(tree),
            reach: most(|tile| tile.reach)?,
            tolerance: most(|tile| tile.tolerance)?,
            slack: most(|tile| tile.slack)?,
            steepest: most(|tile| tile.steepest)?,
        })
    }

    /// This surface somewhere else. `place` may only move it, turn it about z and multiply its size by `scale`.
    /// It must not be made of tiles.
    #[cfg(feature = "bevy")]
    pub fn placed(&self, place: impl Fn(DVec3) -> DVec3, scale: f64) -> Self {
        let surface = match &self.parts[0].surface {
            Surface::Voxels(mesh) => return Self::of_voxels(mesh.placed(place, scale)),
            Surface::Simplified(surface) => Surface::Simplified(Arc::new(surface.placed(place))),
            Surface::Grid(grid) => Surface::Grid(Arc::new(grid.placed(place, scale))),
        };
        Self::within_tolerance(surface, self.reach * scale, self.steepest)
    }

    fn voxels(&self) -> Option<&DetailMesh> {
        if let Surface::Voxels(mesh) = &self.parts[0].surface { Some(mesh) } else { None }
    }

    pub fn is_of_voxels(&self) -> bool {
        self.voxels().is_some()
    }

    /// No path is more than this many times as long on the searched faces as on simplified ground's real surface.
    ///
    /// A real path is at least as long as it looks from above, and the faces lengthen that by at most their slope.
    pub fn greatest_stretch(&self, slope_cost: f64) -> f64 {
        (1.0 + (slope_cost * self.steepest).powi(2)).sqrt()
    }

    /// A point of the searched faces, moved up or down on to the surface.
    pub fn drape_point(&self, point: DVec3) -> DVec3 {
        let mut part = self.parts.first().filter(|_| self.tree.is_none());
        if let Some(tree) = &self.tree {
            tree.search_along([point; 2], f64::INFINITY, |index| {
                let [min, max] = self.parts[index].window;
                if point.truncate().clamp(min, max) == point.truncate() {
                    part = Some(&self.parts[index]);
                }
            });
        }
        match part.map(|part| &part.surface) {
            Some(Surface::Voxels(mesh)) => mesh.drape_point(point),
            Some(Surface::Simplified(surface)) => surface.drape_point(point),
            Some(Surface::Grid(grid)) => grid.drape_point(point),
            None => point,
        }
    }

    /// Drapes a segment of the searched faces, and visits the points of the result, from start to end.
    pub fn drape_segment(
        &self,
        ends @ [from, to]: [DVec3; 2],
        cursor: &mut DrapeCursor,
        mut visit: impl FnMut(DVec3),
    ) {
        let Some(tree) = &self.tree else { return self.drape_on(0, ends, cursor, visit) };
        let at = |share: f64| if share < 1.0 { from + (to - from) * share } else { to };
        STRETCHES.with_borrow_mut(|stretches| {
            stretches.clear();
            tree.search_along(ends, f64::INFINITY, |part| {
                stretches.extend(stretch_within(ends, self.parts[part].window).map(|it| (it, part)));
            });
            stretches.sort_unstable_by(|a, b| a.0[0].total_cmp(&b.0[0]));
            let mut done = None;
            for &([start, end], part) in &*stretches {
                if done.is_some_and(|done| end <= done) {
                    continue;
                } else if done.is_none() && start > 0.0 {
                    visit(from);
                }
                // A stretch that continues the last one has the same first point.
                let mut is_repeat = done.is_some_and(|done| start <= done);
                let stretch = [at(done.map_or(start, |done| start.max(done))), at(end)];
                self.drape_on(part, stretch, cursor, |point| {
                    if !std::mem::take(&mut is_repeat) {
                        visit(point);
                    }
                });
                done = Some(end);
            }
            match done {
                None => ends.into_iter().for_each(visit),
                Some(..1.0) => visit(to),
                Some(_) => {}
            }
        });
    }

    fn drape_on(&self, part: usize, ends: [DVec3; 2], cursor: &mut DrapeCursor, visit: impl FnMut(DVec3)) {
        if std::mem::replace(&mut cursor.end, (part, ends[1])) != (part, ends[0]) {
            cursor.trail = None;
        }
        match &self.parts[part].surface {
            Surface::Voxels(mesh) => mesh.drape_segment(ends, visit),
            Surface::Simplified(surface) => surface.drape_segment(ends, &mut cursor.trail, visit),
            Surface::Grid(grid) => grid.drape_segment(ends, visit),
        }
    }

    /// Raises each narrow dip in a draped line, on ground that voxels found.
    pub fn fill_dips(&self, points: &mut [DVec3]) {
        self.voxels().into_iter().for_each(|mesh| mesh.fill_dips(points));
    }

    /// The length of a segment of the searched faces once it is draped, with each axis multiplied by `scale`.
    pub fn draped_length(&self, ends: [DVec3; 2], scale: DVec3) -> f64 {
        let (mut length, mut last) = (0.0, None);
        self.drape_segment(ends, &mut DrapeCursor::default(), |point| {
            length += last.replace(point).map_or(0.0, |last| ((point - last) * scale).length())
        });
        length
    }

    pub fn heap_bytes(&self) -> usize {
        let bytes = |part: &Part| match &part.surface {
            Surface::Voxels(mesh) => mesh.heap_bytes(),
            Surface::Simplified(surface) => surface.heap_bytes(),
            Surface::Grid(grid) => grid.heap_bytes(),
        };
        self.parts.iter().map(bytes).sum()
    }
}

/// The shares of a segment at which it enters and leaves a rectangle, if it has some length there.
fn stretch_within([from, to]: [DVec3; 2], [min, max]: [DVec2; 2]) -> Option<[f64; 2]> {
    let depths = |point: DVec3| [point.x - min.x, max.x - point.x, point.y - min.y, max.y - point.y];
    super::stretch_where(depths(from), depths(to)).filter(|[start, end]| start < end)
}
