//! What the voxels knew of the real surface, for each small square of ground: a plane where it is smooth, and
//! elsewhere its least height. A plane is many times quicker to read than the triangles, and both pass over the
//! cracks between them.

use std::ops::Range;
use std::sync::Arc;

use glam::{DVec2, DVec3, IVec2};
use rustc_hash::FxHashMap;

/// The blocks along each side of a page. It is a power of two.
pub(crate) const PAGE: i32 = 32;
/// A gradient is kept as a whole number of these.
const GRADIENT_STEP: f64 = 1.0 / 8192.0;
/// The gradient that marks a floor as rough.
const ROUGH: [i16; 2] = [i16::MIN; 2];
/// The sides, in blocks, of the squares that are tested for being one plane.
const PLANAR_SIDES: [u8; 4] = [4, 8, 16, PAGE as u8];
/// In blocks, how far two floors' planes may part within a square and still count as one.
const COPLANAR: f64 = 0.01;

/// One floor over one block. Its height is in blocks: at the centre if it is smooth, and else the least.
#[derive(Clone, Copy, Debug)]
struct BlockFloor {
    height: f32,
    gradient: [i16; 2],
    /// The side of the largest aligned square of blocks, round this one, in which the floor is one plane.
    planar_side: u8,
}

impl BlockFloor {
    fn is_rough(&self) -> bool {
        self.gradient == ROUGH
    }

    /// Zero if the floor is rough.
    fn gradient(&self) -> DVec2 {
        let [x, y] = self.gradient;
        DVec2::new(x.into(), y.into()) * if self.is_rough() { 0.0 } else { GRADIENT_STEP }
    }
}

/// A square of blocks.
#[derive(Debug, Default)]
pub(crate) struct Page {
    /// Where each block's floors end, row by row.
    ends: Vec<u16>,
    floors: Vec<BlockFloor>,
}

impl Page {
    /// Adds a floor to the block that is being filled, unless the page is full. Heights are in blocks.
    ///
    /// `plane` is its height at the block's centre and its gradient, if it is smooth.
    pub fn add_floor(&mut self, least_height: f64, plane: Option<(f64, DVec2)>) {
        let smooth = plane.and_then(|(height, gradient)| {
            let steps = (gradient / GRADIENT_STEP).round();
            (steps.abs().max_element() <= i16::MAX.into())
                .then_some((height, [steps.x as i16, steps.y as i16]))
        });
        let (height, gradient) = smooth.unwrap_or((least_height, ROUGH));
        if self.floors.len() < u16::MAX.into() {
            self.floors.push(BlockFloor { height: height as f32, gradient, planar_side: 1 });
        }
    }

    pub fn end_block(&mut self) {
        self.ends.push(self.floors.len() as u16);
    }

    /// Finds the squares that a line can cross without reading each block. The page must have all of its blocks.
    ///
    /// Floors that are more than `storey` apart in height have no bearing on each other.
    pub fn mark_planar_squares(&mut self, storey: f64) {
        let (mut floors, mut smaller_side) = (Vec::new(), 1);
        for side in PLANAR_SIDES {
            let width = i32::from(side);
            let square = |width: i32| (0..width * width).map(move |it| IVec2::new(it % width, it / width));
            for first in square(PAGE / width).map(|it| it * width) {
                floors.clear();
                for block in square(width) {
                    floors.extend(self.floors_of(first + block).map(|floor| (floor, block.as_dvec2())));
                }
                self.mark_if_planar(&floors, [smaller_side, side], storey);
            }
            smaller_side = side;
        }
    }

    /// `floors` are the indices and places of all the floors of one square.
    fn mark_if_planar(&mut self, floors: &[(usize, DVec2)], [smaller_side, side]: [u8; 2], storey: f64) {
        let mut tried_plane = None;
        for &(seed, origin) in floors {
            let seed = self.floors[seed];
            let gap = |(floor, origin): (BlockFloor, DVec2), other: BlockFloor, place: DVec2| {
                (f64::from(other.height - floor.height) - floor.gradient().dot(place - origin)).abs()
            };
            let is_on = |plane: (BlockFloor, DVec2), other: BlockFloor, place: DVec2| {
                let tilt = (other.gradient() - plane.0.gradient()).abs().element_sum() * f64::from(side);
                !other.is_rough() && gap(plane, other, place).max(tilt) <= COPLANAR
            };
            let is_tried = tried_plane.is_some_and(|plane| is_on(plane, seed, origin));
            if seed.is_rough() || seed.planar_side != smaller_side || is_tried {
                continue;
            }
            let plane = *tried_plane.insert((seed, origin));
            let is_near = |floor: BlockFloor, place: DVec2| gap(plane, floor, place) <= storey;
            let mut all = floors.iter().map(|&(floor, place)| (self.floors[floor], place));
            if all.all(|(floor, place)| !is_near(floor, place) || is_on(plane, floor, place)) {
                for &(floor, place) in floors {
                    if is_near(self.floors[floor], place) {
                        self.floors[floor].planar_side = side;
                    }
                }
            }
        }
    }

    fn floors_of(&self, block: IVec2) -> Range<usize> {
        let block = (block.y * PAGE + block.x) as usize;
        block.checked_sub(1).map_or(0, |previous| self.ends[previous]).into()..self.ends[block].into()
    }
}

#[derive(Debug)]
pub(crate) struct HeightBlocks {
    /// The low corner of the first block of page (0, 0).
    origin: DVec3,
    pub block_size: f64,
    /// From the blocks' axes to the world's, and from the world to blocks, as complex numbers.
    turn: DVec2,
    to_blocks: DVec2,
    pages: Arc<FxHashMap<IVec2, Page>>,
}

impl HeightBlocks {
    /// Each page must have all of its blocks.
    pub fn new(origin: DVec3, block_size: f64, pages: impl IntoIterator<Item = (IVec2, Page)>) -> Self {
        let mut pages = FxHashMap::from_iter(pages.into_iter().filter(|(_, page)| !page.floors.is_empty()));
        pages.values_mut().for_each(|page| page.floors.shrink_to_fit());
        Self::with_side(origin, DVec2::X * block_size, Arc::new(pages))
    }

    /// `side` is the first side of a block.
    fn with_side(origin: DVec3, side: DVec2, pages: Arc<FxHashMap<IVec2, Page>>) -> Self {
        let (turn, block_size) = side.normalize_and_length();
        Self { origin, block_size, turn, to_blocks: DVec2::new(turn.x, -turn.y) / block_size, pages }
    }

    /// These blocks somewhere else. `place` may only move them, turn them about z and scale them.
    #[cfg(feature = "bevy")]
    pub fn placed(&self, place: impl Fn(DVec3) -> DVec3) -> Self {
        let [origin, next] =
            [DVec2::ZERO, self.turn * self.block_size].map(|it| place(self.origin + it.extend(0.0)));
        Self::with_side(origin, (next - origin).truncate(), Arc::clone(&self.pages))
    }

    /// Looks for floors within `reach` above or below points.
    pub fn reader(&self, reach: f64) -> HeightReader<'_> {
        HeightReader { blocks: self, reach, page: (IVec2::MIN, None) }
    }

    /// Gives how far a line that runs `ahead` stays within the `square` of a [`BlockHeight::Smooth`].
    pub fn distance_across(&self, ahead: DVec2) -> impl Fn((DVec2, u8)) -> f64 {
        let heading = self.to_blocks.rotate(ahead);
        let (is_rising, per_block) = (heading.cmpgt(DVec2::ZERO), heading.abs().recip().min(DVec2::MAX));
        move |(place, side)| {
            (DVec2::select(is_rising, f64::from(side) - place, place) * per_block).min_element()
        }
    }

    pub fn heap_bytes(&self) -> usize {
        let page_bytes =
            |page: &Page| size_of::<Page>() + size_of_val(&page.ends[..]) + size_of_val(&page.floors[..]);
        self.pages.values().map(page_bytes).sum()
    }
}

/// The surface at one point.
#[derive(Clone, Copy)]
pub(crate) enum BlockHeight {
    Smooth {
        height: f64,
        gradient: DVec2,
        /// Where the point is in a square that is all this plane, and that square's side, in blocks.
        square: (DVec2, u8),
    },
    Rough {
        least: f64,
    },
    /// No voxels were needed there.
    Unknown,
}

/// Reads heights from the blocks. It remembers the last page, since one point is usually near the last.
pub(crate) struct HeightReader<'a> {
    blocks: &'a HeightBlocks,
    reach: f64,
    page: (IVec2, Option<&'a Page>),
}

impl HeightReader<'_> {
    #[inline(always)]
    pub fn height_at(&mut self, point: DVec3) -> BlockHeight {
        let scaled = self.blocks.to_blocks.rotate((point - self.blocks.origin).truncate());
        let block = scaled.as_ivec2();
        let (place, within) = (block >> PAGE.ilog2(), block & (PAGE - 1));
        if place != self.page.0 {
            self.page = (place, self.blocks.pages.get(&place));
        }
        let Some(page) = self.page.1 else { return BlockHeight::Unknown };
        let offset = scaled - block.as_dvec2() - 0.5;
        for floor in &page.floors[page.floors_of(within)] {
            let gradient = floor.gradient();
            let height = self.blocks.origin.z
                + (f64::from(floor.height) + gradient.dot(offset)) * self.blocks.block_size;
            if (height - point.z).abs() <= self.reach {
                let side = floor.planar_side;
                let square = (scaled - (block & -i32::from(side)).as_dvec2(), side);
                return match floor.is_rough() {
                    true => BlockHeight::Rough { least: height },
                    false => {
                        BlockHeight::Smooth { height, gradient: self.blocks.turn.rotate(gradient), square }
                    }
                };
            }
        }
        BlockHeight::Unknown
    }

    /// The least height of the floor at a point, if it is rough there.
    #[inline]
    pub fn least_at(&mut self, point: DVec3) -> Option<f64> {
        if let BlockHeight::Rough { least } = self.height_at(point) { Some(least) } else { None }
    }
}
