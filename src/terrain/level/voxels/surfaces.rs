//! Matches each floor of a tile to the level's triangles, to find its terrain and its unrounded height.

use glam::{DVec2, IVec2};

use super::heightfield::Columns;
use crate::subdivision::TerrainId;
use crate::terrain::level::scene::Scene;

const NO_TRIANGLE: u32 = u32::MAX;
/// Half a cell, and enough more to cover the rounding of the corners that rerecast was given.
const HALF_CELL: f64 = 0.51;
/// Surfaces that differ by less than this, in layers, are level with each other.
const SAME_HEIGHT: f32 = 0.02;
/// A triangle that is fewer cells across than this may miss the centre of every cell.
const SMALL: f64 = 2.0;

/// The triangles that form the top of one floor. Heights are in layers, at the cell's centre.
#[derive(Clone, Copy)]
pub(super) struct FloorSurface {
    /// The highest walkable triangle in the cell, and its height.
    pub triangle: u32,
    pub height: f32,
    /// The highest triangle of any slope that is over the cell's centre, and its height.
    visible: (u32, f32),
    claim: Claim,
}

/// A triangle that is a candidate for giving a floor its terrain.
#[derive(Clone, Copy)]
struct Claim {
    terrain: TerrainId,
    priority: i32,
    height: f32,
    covers_centre: bool,
}

impl FloorSurface {
    pub const NONE: Self = Self {
        triangle: NO_TRIANGLE,
        height: f32::NEG_INFINITY,
        visible: (NO_TRIANGLE, f32::NEG_INFINITY),
        claim: Claim {
            terrain: TerrainId::new(0),
            priority: i32::MIN,
            height: f32::NEG_INFINITY,
            covers_centre: false,
        },
    };

    pub fn is_ground(&self) -> bool {
        self.triangle != NO_TRIANGLE
    }

    pub fn terrain(&self) -> TerrainId {
        self.claim.terrain
    }

    /// The unrounded height of the surface. Over a crack, this is the height of the ground beside the crack.
    pub fn true_height(&self) -> f64 {
        self.height.max(self.visible.1).into()
    }

    /// Whether the highest walkable triangle is more than a layer above whatever is at the cell's centre.
    pub fn is_over_gap(&self) -> bool {
        self.height > self.visible.1 + 1.0
    }

    pub fn visible_triangle(&self) -> Option<u32> {
        Some(self.visible.0).filter(|&triangle| triangle != NO_TRIANGLE)
    }

    /// Makes this steep surface walkable at height `top`, with the triangle and terrain of the nearby
    /// `ground`.
    pub fn joined_to(self, ground: Self, top: u16) -> Self {
        Self { height: top.into(), visible: self.visible, ..ground }
    }
}

/// The pairs of terrains that tie in one tile. Tiles are built in parallel, so each pair has a temporary id
/// until the tile is added to the network.
#[derive(Default)]
pub(super) struct Ties(Vec<[TerrainId; 2]>);

impl Ties {
    /// Ties are numbered from here, clear of every real terrain.
    const FIRST: usize = 1 << 31;

    fn between(&mut self, pair: [TerrainId; 2]) -> TerrainId {
        let known = self.0.iter().rposition(|&other| other == pair);
        TerrainId::new(
            Self::FIRST
                + known.unwrap_or_else(|| {
                    self.0.push(pair);
                    self.0.len() - 1
                }),
        )
    }

    /// Gives each tie a real terrain id by calling `tie`. Returns a function from the tile's ids to real ids.
    pub fn resolve(
        &self,
        mut tie: impl FnMut(TerrainId, TerrainId) -> TerrainId,
    ) -> impl Fn(TerrainId) -> TerrainId + 'static {
        let real = |terrain: TerrainId, ties: &[TerrainId]| {
            terrain.index().checked_sub(Self::FIRST).map_or(terrain, |number| ties[number])
        };
        let mut ties = Vec::new();
        for &[a, b] in &self.0 {
            ties.push(tie(real(a, &ties), real(b, &ties)));
        }
        move |terrain| real(terrain, &ties)
    }
}

impl Claim {
    /// As in the exact rules: the higher priority wins, then the higher surface, and equal surfaces tie.
    fn contest(&mut self, other: Self, ties: &mut Ties) {
        let is_level = (other.height - self.height).abs() <= SAME_HEIGHT;
        if other.priority != self.priority || !is_level {
            if (other.priority, other.height) > (self.priority, self.height) {
                *self = other;
            }
        } else if !self.covers_centre {
            *self = other;
        } else if other.covers_centre && other.terrain != self.terrain {
            self.terrain = ties.between([self.terrain, other.terrain]);
        }
    }
}

impl Columns {
    /// Records a triangle on every floor whose top is at most a step above the triangle.
    pub(super) fn note_surface(&mut self, scene: &Scene, index: u32) {
        let triangle = &scene.triangles[index as usize];
        if triangle.is_sheer() {
            return;
        }
        let [a, b, c] = triangle.corners.map(|corner| self.to_local(corner));
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        let gradient = triangle.gradient() * (self.grid.cell / self.grid.layer);
        let outline = HalfPlanes::new([a, b, c].map(|corner| corner.truncate()), triangle.normal.z.signum());
        // The triangle's height varies by at most this much from the cell's centre to any point of the cell,
        // with one layer added for rounding.
        let spread = (HALF_CELL * gradient.abs().element_sum()) as f32 + 1.0;
        let climb = f32::from(self.grid.climb);

        let margin = HALF_CELL - 0.5;
        let first = (low.truncate() - margin).as_ivec2().max(IVec2::ZERO);
        let last = (high.truncate() + margin).as_ivec2().min(self.size - 1);
        for y in first.y..=last.y {
            let row = f64::from(y) + 0.5;
            let (touched, covered) = (outline.span(row, HALF_CELL), outline.span(row, 0.0));
            let (from, to) = ((touched.0 + 0.5) as i32, (touched.1 - 0.5) as i32);
            for x in from.max(first.x)..=to.min(last.x) {
                let centre = DVec2::new(f64::from(x) + 0.5, row);
                let height = (a.z + gradient.dot(centre - a.truncate())).clamp(low.z, high.z) as f32;
                let covers_centre = covered.0 < centre.x && centre.x < covered.1;
                let floors = self.floors_at(IVec2::new(x, y));
                let is_near = |top: f32| top >= height - spread && top <= height + climb;
                for floor in self.floors[floors].iter_mut().filter(|floor| is_near(floor.top.into())) {
                    let surface = &mut floor.surface;
                    if covers_centre && height > surface.visible.1 {
                        surface.visible = (index, height);
                    }
                    let Some(terrain) = triangle.terrain else { continue };
                    if height > surface.height {
                        (surface.triangle, surface.height) = (index, height);
                    }
                    let claim = Claim { terrain, priority: triangle.priority, height, covers_centre };
                    surface.claim.contest(claim, &mut self.ties);
                }
            }
        }
    }

    /// Whether a triangle is too small to be sure of covering a cell's centre, and lies on top of the ground.
    pub(super) fn is_small_and_on_top(&self, scene: &Scene, index: u32) -> bool {
        let triangle = &scene.triangles[index as usize];
        if triangle.is_sheer() || triangle.bounds().size().max_element() > SMALL * self.grid.cell {
            return false;
        }
        let centre = self.to_local(triangle.corners.into_iter().sum::<glam::DVec3>() / 3.0);
        self.floors[self.floors_at(centre.truncate().as_ivec2())].iter().any(|floor| {
            floor.surface.is_ground()
                && (f64::from(floor.top) - centre.z).abs() * self.grid.layer <= self.grid.cell
        })
    }
}

/// A triangle seen from above, as the three half-planes `normal · point >= offset`.
struct HalfPlanes([(DVec2, f64); 3]);

impl HalfPlanes {
    fn new(corners: [DVec2; 3], winding: f64) -> Self {
        Self([0, 1, 2].map(|side| {
            let normal = (corners[(side + 1) % 3] - corners[side]).perp() * winding;
            (normal, normal.dot(corners[side]))
        }))
    }

    /// The range of x in which a square with half-width `reach`, centred at `(x, row)`, touches all three
    /// half-planes.
    fn span(&self, row: f64, reach: f64) -> (f64, f64) {
        self.0.iter().fold((f64::NEG_INFINITY, f64::INFINITY), |(least, greatest), &(normal, offset)| {
            let needed = offset - normal.y * row - reach * normal.abs().element_sum();
            if normal.x > 0.0 {
                (least.max(needed / normal.x), greatest)
            } else if normal.x < 0.0 {
                (least, greatest.min(needed / normal.x))
            } else if needed > 0.0 {
                (f64::INFINITY, greatest)
            } else {
                (least, greatest)
            }
        })
    }
}
