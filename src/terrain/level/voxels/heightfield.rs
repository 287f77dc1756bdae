//! The heightfield of one tile: the floors in each of its columns, and which of them an agent can stand on.

use std::ops::Range;

use glam::{DVec3, IVec2, Vec3, Vec3A};
use rerecast::{Aabb3d, AreaType, Heightfield, HeightfieldBuilder, SpanKey};

use super::grid::{TILE, TILE_BORDER, VoxelGrid};
use super::surfaces::{FloorSurface, Ties};
use super::tiling::Tile;
use crate::terrain::TerrainError;
use crate::terrain::level::polygon::Polygon;
use crate::terrain::level::scene::Scene;

/// Each cell is divided this many times along each axis, and triangle corners snap to the centres of the
/// parts, so that none lies on a cell's side. rerecast's clipping buffers are only large enough for polygons
/// that cross a side cleanly.
const PARTS_PER_CELL: f64 = 256.0;
/// A triangle that reaches further than this from the tile, in cells, is clipped before it is rounded to
/// `f32`.
const FURTHEST_CORNER: f64 = 1024.0;

/// The top of a solid span of voxels.
#[derive(Clone, Copy)]
pub(super) struct Floor {
    /// The height of the floor, in layers.
    pub top: u16,
    pub ceiling: u16,
    pub surface: FloorSurface,
    key: SpanKey,
}

/// The columns of a tile and its border, cropped to the bounds of the tile's triangles.
pub(super) struct Columns {
    pub grid: VoxelGrid,
    /// The first cell, and the number of cells along each side.
    pub min: IVec2,
    pub size: IVec2,
    /// The index in `floors` of each column's first floor, followed by the total number of floors.
    starts: Vec<u32>,
    /// The floors, column by column, and lowest first within a column.
    pub floors: Vec<Floor>,
    pub ties: Ties,
    /// How many of the tile's own floors face up and have too little headroom.
    pub too_low: usize,
}

impl Columns {
    pub fn new(scene: &Scene, grid: VoxelGrid, tile: &Tile) -> Result<Self, TerrainError> {
        let corners = tile.triangles.iter().flat_map(|&index| scene.triangles[index as usize].corners);
        let cells = corners.map(|corner| grid.to_cells(corner.truncate()).as_ivec2());
        let (low, high) = cells.fold((IVec2::MAX, IVec2::MIN), |(low, high), it| (low.min(it), high.max(it)));
        let min = (low - 2).clamp(tile.min - TILE_BORDER, tile.min + TILE);
        let size = ((high + 3).min(tile.min + TILE + TILE_BORDER) - min).max(IVec2::ONE);
        let mut columns =
            Self { grid, min, size, starts: vec![0], floors: Vec::new(), ties: Ties::default(), too_low: 0 };

        let mut voxels = columns.rasterize(scene, tile)?;
        columns.read_floors(&voxels);
        tile.triangles.iter().for_each(|&triangle| columns.note_surface(scene, triangle));
        columns.drop_low_floors(scene, tile);
        columns.cross_steep_strips();
        columns.drop_ledges(&mut voxels);
        Ok(columns)
    }

    /// Rasterizes the tile's triangles. rerecast has y up. It is given coordinates in cells and layers,
    /// relative to this tile, so `f32` is always precise enough.
    fn rasterize(&self, scene: &Scene, tile: &Tile) -> Result<Heightfield, TerrainError> {
        let failure = |cause: &dyn std::error::Error| {
            let place = self.grid.centre_of(tile.min);
            TerrainError::Rasterization { x: place.x, y: place.y, cause: cause.to_string() }
        };
        let aabb =
            Aabb3d { min: Vec3::ZERO, max: Vec3::new(self.size.x as f32, 65_000.0, self.size.y as f32) };
        let mut voxels = HeightfieldBuilder { aabb, cell_size: 1.0, cell_height: 1.0 }
            .build()
            .map_err(|it| failure(&it))?;
        let mut polygon = Polygon::default();
        for &index in &tile.triangles {
            let corners = scene.triangles[index as usize].corners.map(|corner| self.to_local(corner));
            polygon.set(corners);
            if corners.iter().any(|corner| corner.truncate().abs().max_element() > FURTHEST_CORNER) {
                for axis in 0..2 {
                    polygon.keep(|point| point[axis] + 2.0);
                    polygon.keep(|point| f64::from(self.size[axis] + 2) - point[axis]);
                }
            }
            let corner = |number: usize| {
                let point: DVec3 = polygon.corners[number];
                let place = (((point.truncate() * PARTS_PER_CELL).floor() + 0.5) / PARTS_PER_CELL).as_vec2();
                Vec3A::new(place.x, point.z as f32, place.y)
            };
            for last in 2..polygon.corners.len() {
                // rerecast merges area types in a way that depends on the triangles' order, so leave every
                // span unwalkable here. `note_surface` decides which are ground.
                voxels
                    .rasterize_triangle([0, last - 1, last].map(corner), AreaType::NOT_WALKABLE, 0)
                    .map_err(|error| failure(&error))?;
            }
        }
        Ok(voxels)
    }

    /// Converts a world position to cells relative to `min`, and a height in layers.
    pub fn to_local(&self, point: DVec3) -> DVec3 {
        (self.grid.to_cells(point.truncate()) - self.min.as_dvec2()).extend(self.grid.to_layers(point.z))
    }

    fn read_floors(&mut self, voxels: &Heightfield) {
        self.floors.reserve(voxels.allocated_spans.len());
        for &lowest in &voxels.spans {
            let mut next = lowest;
            while let Some(key) = next {
                let span = voxels.span(key);
                next = span.next;
                let ceiling = next.map_or(u16::MAX, |above| voxels.span(above).min);
                self.floors.push(Floor { top: span.max, ceiling, surface: FloorSurface::NONE, key });
            }
            self.starts.push(self.floors.len() as u32);
        }
    }

    /// The indices of a cell's floors. `cell` is relative to `min`, and has no floors if it is out of bounds.
    pub fn floors_at(&self, cell: IVec2) -> Range<usize> {
        if cell.x as u32 >= self.size.x as u32 || cell.y as u32 >= self.size.y as u32 {
            return 0..0;
        }
        let column = (cell.y * self.size.x + cell.x) as usize;
        self.starts[column] as usize..self.starts[column + 1] as usize
    }

    /// The tile's cells without the border, relative to `min`: the first, and one past the last.
    pub fn own_cells(&self, tile: &Tile) -> [IVec2; 2] {
        [tile.min, tile.min + TILE].map(|corner| (corner - self.min).clamp(IVec2::ZERO, self.size))
    }

    /// The floor of a cell that is within a step of floor `from`, with headroom between the two.
    pub fn step_to(&self, from: usize, cell: IVec2) -> Option<usize> {
        let from = &self.floors[from];
        self.floors_at(cell).find(|&to| {
            let to = &self.floors[to];
            from.top.abs_diff(to.top) <= self.grid.climb
                && from.ceiling.min(to.ceiling).saturating_sub(from.top.max(to.top)) >= self.grid.clearance
        })
    }

    fn drop_low_floors(&mut self, scene: &Scene, tile: &Tile) {
        let [first, end] = self.own_cells(tile);
        for cell in cells_between(IVec2::ZERO, self.size) {
            let (floors, is_own) = (self.floors_at(cell), (cell.cmpge(first) & cell.cmplt(end)).all());
            for floor in &mut self.floors[floors] {
                if floor.ceiling - floor.top < self.grid.clearance && floor.surface.is_ground() {
                    let faces_up = scene.triangles[floor.surface.triangle as usize].normal.z > 0.0;
                    self.too_low += usize::from(is_own && faces_up);
                    floor.surface = FloorSurface::NONE;
                }
            }
        }
    }

    /// Marks steep strips as walkable if they are no higher than a step, such as a sloping kerb or a stone.
    fn cross_steep_strips(&mut self) {
        let mut crossed = Vec::new();
        for cell in cells_between(IVec2::ZERO, self.size) {
            for steep in self.floors_at(cell).filter(|&floor| !self.floors[floor].surface.is_ground()) {
                let ground = [IVec2::X, IVec2::Y].into_iter().find_map(|axis| {
                    let (a, b) =
                        (self.ground_towards(steep, cell, axis)?, self.ground_towards(steep, cell, -axis)?);
                    let (low, high) = (a.1.min(b.1), a.2.max(b.2));
                    (high - low <= self.grid.climb).then_some(a.0)
                });
                crossed.extend(ground.map(|ground| (steep, self.floors[ground].surface)));
            }
        }
        for (steep, ground) in crossed {
            let floor = &mut self.floors[steep];
            floor.surface = floor.surface.joined_to(ground, floor.top);
        }
    }

    /// Walks from a steep floor in one direction. Returns the first walkable floor, and the lowest and
    /// highest floor heights on the way.
    fn ground_towards(&self, steep: usize, cell: IVec2, direction: IVec2) -> Option<(usize, u16, u16)> {
        let (mut floor, mut low, mut high) = (steep, self.floors[steep].top, self.floors[steep].top);
        for distance in 1..TILE_BORDER {
            floor = self.step_to(floor, cell + direction * distance)?;
            (low, high) = (low.min(self.floors[floor].top), high.max(self.floors[floor].top));
            if self.floors[floor].surface.is_ground() {
                return Some((floor, low, high));
            }
        }
        None
    }

    /// Applies Recast's ledge filter. It removes the floors at the edge of a drop, which partly overhang it,
    /// and narrow ledges on walls.
    fn drop_ledges(&mut self, voxels: &mut Heightfield) {
        for floor in self.floors.iter().filter(|floor| floor.surface.is_ground()) {
            voxels.span_mut(floor.key).area = AreaType::DEFAULT_WALKABLE;
        }
        voxels.filter_ledge_spans(self.grid.clearance, self.grid.climb);
        for floor in self.floors.iter_mut().filter(|floor| !voxels.span(floor.key).area.is_walkable()) {
            floor.surface = FloorSurface::NONE;
        }
    }
}

/// The cells of a rectangle, row by row, from `first` up to but not including `end`.
pub(super) fn cells_between(first: IVec2, end: IVec2) -> impl Iterator<Item = IVec2> {
    (first.y..end.y).flat_map(move |y| (first.x..end.x).map(move |x| IVec2::new(x, y)))
}
