//! Divides a level into tiles. A square that only a few large triangles cover is *plain*, and needs no
//! voxels.

use glam::{DVec2, DVec3, IVec2};

use super::grid::{TILE, TILE_BORDER, VoxelGrid};
use super::rectangles::{Rectangle, TileGround};
use crate::terrain::box_tree::Bounds;
use crate::terrain::level::scene::{Scene, SceneTriangle};
use crate::terrain::region::sides;

/// About a square mile at the default cell size, and a minute's work.
const MOST_TILES: usize = 16_384;
/// The limit on the number of cells that are rasterized, summed over all triangles.
const MOST_CELL_VISITS: f64 = 2e9;
/// Larger cells are tried in these steps, times each power of ten.
const ROUND_SIZES: [f64; 6] = [1.0, 1.5, 2.0, 3.0, 5.0, 7.0];

/// A square of [`TILE`] cells, and the triangles that come near it.
pub(super) struct Tile {
    pub min: IVec2,
    pub triangles: Vec<u32>,
}

pub(in crate::terrain::level) struct Tiling {
    pub(super) grid: VoxelGrid,
    pub(super) tiles: Vec<Tile>,
    /// The ground of the squares that need no voxels.
    pub(super) plain: Vec<TileGround>,
    cell_visits: f64,
}

impl Tiling {
    /// Returns `None` if the level is too large for cells of this size. That is found without rasterizing.
    pub fn new(scene: &Scene, cell: f64) -> Option<Self> {
        let grid = VoxelGrid::new(scene, cell)?;
        let mut tiling = Self { grid, tiles: Vec::new(), plain: Vec::new(), cell_visits: 0.0 };
        tiling.divide(scene, IVec2::ZERO, grid.size, &Vec::from_iter(0..scene.triangles.len() as u32))?;
        Some(tiling)
    }

    pub fn cell_size(&self) -> f64 {
        self.grid.cell
    }

    /// The tiling with the smallest round cell size that is larger than `cell` and can cover the level.
    pub fn coarser_than(scene: &Scene, cell: f64) -> Option<Self> {
        let size = |number: i32| {
            let (power, digits) = (number.div_euclid(6), ROUND_SIZES[number.rem_euclid(6) as usize]);
            // Dividing by an exact power of ten gives the same `f64` as a decimal literal such as 0.15.
            if power < 0 { digits / 10f64.powi(-power) } else { digits * 10f64.powi(power) }
        };
        let sizes = Vec::from_iter((-240..90).map(size).filter(|&size| size > cell));
        let first = sizes.partition_point(|&size| Self::new(scene, size).is_none());
        Self::new(scene, *sizes.get(first)?)
    }

    fn divide(&mut self, scene: &Scene, min: IVec2, size: i32, candidates: &[u32]) -> Option<()> {
        let corner = |offset: i32| self.grid.to_world((min + offset).as_dvec2()).extend(0.0);
        let square = Bounds { min: corner(-TILE_BORDER), max: corner(size + TILE_BORDER) };
        if scene.wanted.is_some_and(|wanted| !wanted.touches(&square)) {
            return Some(());
        }
        let triangle = |index: &u32| &scene.triangles[*index as usize];
        let triangles =
            Vec::from_iter(candidates.iter().copied().filter(|index| overlaps(triangle(index), &square)));
        if triangles.iter().all(|index| triangle(index).terrain.is_none()) {
            return Some(());
        }
        if let Some(floors) = plain_floors(scene, &triangles, &square) {
            self.plain.push(plain_ground(scene, &self.grid, min, size, floors));
        } else if size > TILE {
            for quarter in [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE] {
                self.divide(scene, min + quarter * (size / 2), size / 2, &triangles)?;
            }
        } else {
            let cells = |triangle: &SceneTriangle| {
                let covered = triangle.area() * triangle.normal.z.abs() / (self.grid.cell * self.grid.cell);
                let length = triangle.bounds().size().truncate().element_sum() / self.grid.cell;
                covered.min(f64::from(TILE * TILE)) + length.min(f64::from(2 * TILE))
            };
            self.cell_visits += triangles.iter().map(triangle).map(cells).sum::<f64>();
            self.tiles.push(Tile { min, triangles });
        }
        (self.tiles.len() <= MOST_TILES && self.cell_visits <= MOST_CELL_VISITS).then_some(())
    }
}

/// For each side of a triangle, how far inside it each corner of a square is, in no particular unit.
fn depths(triangle: &SceneTriangle, square: &Bounds) -> impl Iterator<Item = [f64; 4]> {
    let (corners, winding) = (square.footprint(), triangle.normal.z.signum());
    sides(&triangle.corners).map(move |ends| {
        let [from, to] = ends.map(DVec3::truncate);
        corners.map(|corner| winding * (to - from).perp_dot(corner - from))
    })
}

fn overlaps(triangle: &SceneTriangle, square: &Bounds) -> bool {
    let bounds = triangle.bounds();
    let footprint = Bounds { min: bounds.min.with_z(0.0), max: bounds.max.with_z(0.0) };
    footprint.touches(square) && depths(triangle, square).all(|side| side.iter().any(|&depth| depth >= 0.0))
}

/// The triangles that are walkable floors across the whole of a square. Returns `None` if the square needs
/// voxels: a triangle covers only part of it, or the triangles do not stack the same way throughout.
fn plain_floors(scene: &Scene, triangles: &[u32], square: &Bounds) -> Option<Vec<u32>> {
    /// Every pair of triangles is compared, so their number is limited.
    const MOST_TRIANGLES: usize = 16;
    let triangle = |index: &u32| &scene.triangles[*index as usize];
    let covers = |it: &SceneTriangle| !it.is_sheer() && depths(it, square).flatten().all(|depth| depth > 0.0);
    if triangles.len() > MOST_TRIANGLES || !triangles.iter().map(triangle).all(covers) {
        return None;
    }
    let mut floors = Vec::new();
    for index in triangles.iter().filter(|index| triangle(index).terrain.is_some()) {
        let (floor, mut has_room) = (triangle(index), true);
        for other in triangles.iter().filter(|&other| other != index).map(triangle) {
            let gap = |corner: DVec2| other.plane_height(corner) - floor.plane_height(corner);
            let always = |holds: &dyn Fn(f64) -> bool| square.footprint().into_iter().map(gap).all(holds);
            let is_alike = other.priority == floor.priority;
            if is_alike && always(&|gap| gap > scene.limits.weld && gap < scene.limits.headroom) {
                has_room = false;
            } else if !always(&|gap| gap >= scene.limits.headroom)
                && !always(&|gap| gap < -if is_alike { scene.limits.weld } else { scene.limits.step })
            {
                return None;
            }
        }
        floors.extend(has_room.then_some(*index));
    }
    Some(floors)
}

fn plain_ground(scene: &Scene, grid: &VoxelGrid, min: IVec2, size: i32, floors: Vec<u32>) -> TileGround {
    let mut ground = TileGround::default();
    for floor in floors.iter().map(|&index| &scene.triangles[index as usize]) {
        let Some(terrain) = floor.terrain else { continue };
        ground.add_plain(Rectangle {
            min,
            max: min + size,
            terrain,
            height: floor.plane_height(grid.centre_of(min)),
            gradient: floor.gradient() * grid.cell,
        });
    }
    TileGround { detail: floors, ..ground }
}
