//! Where Tiled draws each cell. "Screen" coordinates are its pixels, with y down.
//!
//! Every orientation is mapped to a square lattice. A diamond is a rotated square. A hexagon is two cells
//! wide, with alternate rows shifted by one cell, and the lines between its rows are drawn as zigzags.

use glam::{DAffine2, DMat2, DVec2, I64Vec2, Vec2Swizzles};

use super::schema::{Map, Orientation};
use crate::formats::error::{Result, malformed};
use crate::formats::import::{extent, rectangle};

pub(super) struct Layout {
    pub orientation: Orientation,
    /// The transform from the lattice to the screen. It leaves out the zigzag of hexagons, which `shoulder`
    /// adds.
    lattice: DAffine2,
    /// From objects' coordinates to the screen.
    objects: DAffine2,
    /// Whether it is columns that are staggered, rather than rows.
    staggers_columns: bool,
    staggers_odd: bool,
    /// The offset, along the stagger axis, from a hexagon's tip to the two corners next to it (its
    /// shoulders).
    shoulder: DVec2,
    pub tile_size: DVec2,
    /// The box around the map's stated size, on the screen.
    pub bounds: [DVec2; 2],
}

impl Layout {
    pub fn new(map: &Map) -> Result<Self> {
        let tile = DVec2::new(map.tilewidth.into(), map.tileheight.into());
        let size = DVec2::new(map.width.into(), map.height.into());
        let (staggers_columns, staggers_odd) = (map.staggeraxis == "x", map.staggerindex != "even");
        let stagger_axis = if staggers_columns { DVec2::X } else { DVec2::Y };
        let is_hexagonal = map.orientation == Orientation::Hexagonal;
        let side = stagger_axis * if is_hexagonal { f64::from(map.hexsidelength) } else { 0.0 };
        // Tiled lays staggered cells on whole pixels.
        let slant = ((tile - side) / 2.0).floor();
        let pitch = slant + side;

        let diamonds = |half: DVec2, shift: f64| {
            DAffine2::from_cols(half, half.with_x(-half.x), DVec2::new(shift * half.x, 0.0))
        };
        let lattice = match map.orientation {
            Orientation::Orthogonal => DAffine2::from_scale(tile),
            Orientation::Oblique => {
                DAffine2::from_mat2(DMat2::from_cols(tile.with_y(map.skewy), tile.with_x(map.skewx)))
            }
            Orientation::Isometric => diamonds(tile / 2.0, size.y),
            Orientation::Staggered => diamonds(slant, staggers_odd.into()),
            Orientation::Hexagonal if staggers_columns => {
                DAffine2::from_cols(pitch.with_x(0.0), pitch.with_y(0.0), DVec2::ZERO)
            }
            Orientation::Hexagonal => DAffine2::from_scale(pitch),
        };
        if tile.min_element() == 0.0 || slant.min_element() < 0.0 || lattice.matrix2.determinant() == 0.0 {
            return Err(malformed(format!("tiles of {} by {} in this layout have no area", tile.x, tile.y)));
        }
        let objects = match map.orientation {
            Orientation::Isometric => lattice * DAffine2::from_scale(tile.yy().recip()),
            Orientation::Oblique => lattice * DAffine2::from_scale(tile.recip()),
            _ => DAffine2::IDENTITY,
        };
        let bounds = if is_hexagonal || map.orientation == Orientation::Staggered {
            let overhang = if size.dot(stagger_axis) > 1.0 { slant } else { slant * stagger_axis };
            [DVec2::ZERO, size * pitch * (2.0 - stagger_axis) + overhang]
        } else {
            extent(rectangle(DVec2::ZERO, size).map(|corner| lattice.transform_point2(corner)))
        };
        let (orientation, shoulder) = (map.orientation, slant * stagger_axis);
        Ok(Self {
            orientation,
            lattice,
            objects,
            staggers_columns,
            staggers_odd,
            shoulder,
            tile_size: tile,
            bounds,
        })
    }

    /// Returns 1 for a row or column that is staggered by half a tile, and otherwise 0.
    fn shift(&self, line: i64) -> i64 {
        ((line & 1 == 1) == self.staggers_odd).into()
    }

    /// A tile's first cell on the lattice, and how many cells long it is.
    pub fn cells_of(&self, tile: I64Vec2) -> (I64Vec2, i64) {
        let turned = |point: I64Vec2| if self.staggers_columns { point.yx() } else { point };
        let I64Vec2 { x: along, y: line } = turned(tile);
        let brick = I64Vec2::new(2 * along + self.shift(line), line);
        match self.orientation {
            Orientation::Hexagonal => (brick, 2),
            Orientation::Staggered => {
                // The diamond's top, in half tiles from the lattice's origin.
                let top = turned(brick) + I64Vec2::new(1 - i64::from(self.staggers_odd), 0);
                (I64Vec2::new(top.y + top.x, top.y - top.x) / 2, 1)
            }
            _ => (tile, 1),
        }
    }

    /// Converts a ring from the lattice to the screen. The lattice has `resolution` cells along a tile's
    /// side.
    pub fn draw(&self, ring: &[I64Vec2], resolution: i64) -> Vec<DVec2> {
        let place = |point: I64Vec2| self.lattice.transform_point2(point.as_dvec2() / resolution as f64);
        if self.orientation != Orientation::Hexagonal {
            return ring.iter().copied().map(place).collect();
        }
        let steps = ring.iter().zip(ring.iter().cycle().skip(1)).flat_map(|(&from, &to)| {
            (0..(to - from).abs().max_element()).map(move |step| from + step * (to - from).signum())
        });
        let is_shoulder = |point: I64Vec2| (point.x - self.shift(point.y)) & 1 == 0;
        steps.map(|point| place(point) + self.shoulder * f64::from(is_shoulder(point))).collect()
    }

    /// Where the bottom left corner of a tile's image is drawn.
    pub fn image_origin(&self, tile: I64Vec2) -> DVec2 {
        let (first, length) = self.cells_of(tile);
        let ring =
            self.draw(&[[0, 0], [length, 0], [length, 1], [0, 1]].map(|step| first + I64Vec2::from(step)), 1);
        let [low, high] = extent(ring.iter().copied());
        if self.orientation == Orientation::Oblique { ring[3] } else { low.with_y(high.y) }
    }

    pub fn draw_object_point(&self, point: DVec2) -> DVec2 {
        self.objects.transform_point2(point)
    }

    /// From the screen to the map, whose origin is at the bottom left, with y up.
    pub fn to_map(&self, screen: DVec2) -> DVec2 {
        DVec2::new(screen.x - self.bounds[0].x, self.bounds[1].y - screen.y)
    }
}
