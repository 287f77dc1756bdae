//! The real surface as a plane over each small square where it is smooth. Looking a height up here is many times
//! quicker than finding the triangles.

use glam::{DVec2, DVec3, IVec2};
use rustc_hash::FxHashMap;

/// The blocks along each side of a page. It is a power of two.
pub(crate) const PAGE: i32 = 32;
/// A gradient is kept as a whole number of these.
const GRADIENT_STEP: f64 = 1.0 / 8192.0;

/// One floor over one block.
#[derive(Clone, Copy, Debug)]
struct BlockPlane {
    /// At the block's centre, from [`HeightBlocks::origin`].
    height: f32,
    gradient: [i16; 2],
}

/// A square of blocks.
#[derive(Debug, Default)]
pub(crate) struct Page {
    /// Where each block's planes end, row by row.
    ends: Vec<u16>,
    planes: Vec<BlockPlane>,
}

impl Page {
    /// Adds a plane to the block that is being filled, unless it is too steep or the page is full.
    pub fn add_plane(&mut self, height: f64, gradient: DVec2) {
        let steps = (gradient / GRADIENT_STEP).round();
        if steps.abs().max_element() <= i16::MAX.into() && self.planes.len() < u16::MAX.into() {
            self.planes
                .push(BlockPlane { height: height as f32, gradient: [steps.x as i16, steps.y as i16] });
        }
    }

    pub fn end_block(&mut self) {
        self.ends.push(self.planes.len() as u16);
    }

    fn planes_of(&self, block: usize) -> &[BlockPlane] {
        let start = block.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.planes[start.into()..self.ends[block].into()]
    }
}

#[derive(Debug, Default)]
pub(crate) struct HeightBlocks {
    /// The low corner of the first block of page (0, 0). No ground is before it.
    origin: DVec3,
    block_size: f64,
    pages: FxHashMap<IVec2, Page>,
}

impl HeightBlocks {
    pub fn new(origin: DVec3, block_size: f64) -> Self {
        Self { origin, block_size, pages: FxHashMap::default() }
    }

    /// The page must have all of its blocks.
    pub fn insert(&mut self, place: IVec2, mut page: Page) {
        page.planes.shrink_to_fit();
        self.pages.extend((!page.planes.is_empty()).then_some((place, page)));
    }

    /// The longest stride along which no bump can lie between two heights, since a plane holds a quarter of a
    /// block beyond its own. `None` if there are no blocks.
    pub fn stride(&self) -> Option<f64> {
        (!self.pages.is_empty()).then_some(self.block_size / 2.0)
    }

    /// Looks for the smooth surface within `reach` above or below points.
    pub fn reader(&self, reach: f64) -> HeightReader<'_> {
        HeightReader {
            blocks: self,
            reach,
            blocks_per_unit: self.block_size.recip(),
            page: (IVec2::MIN, None),
        }
    }

    pub fn heap_bytes(&self) -> usize {
        let page_bytes =
            |page: &Page| size_of::<Page>() + size_of_val(&page.ends[..]) + size_of_val(&page.planes[..]);
        self.pages.values().map(page_bytes).sum()
    }
}

/// It remembers the last page, since points come in a row.
pub(crate) struct HeightReader<'a> {
    blocks: &'a HeightBlocks,
    reach: f64,
    blocks_per_unit: f64,
    page: (IVec2, Option<&'a Page>),
}

impl HeightReader<'_> {
    #[inline(always)]
    pub fn height_at(&mut self, point: DVec3) -> Option<f64> {
        let local = point - self.blocks.origin;
        let scaled = local.truncate() * self.blocks_per_unit;
        let block = scaled.as_ivec2();
        let (place, within) = (block >> PAGE.ilog2(), block & (PAGE - 1));
        if place != self.page.0 {
            self.page = (place, self.blocks.pages.get(&place));
        }
        for plane in self.page.1?.planes_of((within.y * PAGE + within.x) as usize) {
            let mut height = f64::from(plane.height);
            if let [x, y] = plane.gradient
                && (x, y) != (0, 0)
            {
                let offset = (scaled - block.as_dvec2() - 0.5) * (self.blocks.block_size * GRADIENT_STEP);
                height += offset.dot(DVec2::new(x.into(), y.into()));
            }
            if (height - local.z).abs() <= self.reach {
                return Some(self.blocks.origin.z + height);
            }
        }
        None
    }
}
