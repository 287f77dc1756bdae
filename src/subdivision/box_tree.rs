//! A bounding-box tree that stores no items: it puts them in order, and a node is a run of them.
//!
//! That order also keeps neighbouring faces close in memory, which the search gains from.

use std::ops::Range;

use glam::{DVec2, DVec3, Vec2, Vec3, Vec4};

const LEAF_SIZE: usize = 4;

#[derive(Clone, Copy, Debug)]
struct Bounds {
    min: Vec3,
    max: Vec3,
}

impl Bounds {
    const EMPTY: Self = Self { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY };

    /// Rounded outward, so that it still holds the `f64` corners.
    fn of([a, b, c]: [DVec3; 3]) -> Self {
        Self {
            min: a.min(b).min(c).as_vec3().map(f32::next_down),
            max: a.max(b).max(c).as_vec3().map(f32::next_up),
        }
    }

    fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }
}

/// The boxes of four nodes, a coordinate to a vector, so that they are tested together.
#[derive(Clone, Copy, Debug)]
struct Quad {
    min: [Vec4; 3],
    max: [Vec4; 3],
}

impl Quad {
    const EMPTY: Self = Self { min: [Vec4::INFINITY; 3], max: [Vec4::NEG_INFINITY; 3] };

    /// The squared distances from a point to the first two boxes, or else to the last two.
    #[inline(always)]
    fn distances_squared(&self, pair: usize, point: DVec3, scale: DVec3) -> DVec2 {
        let lanes = |all: &Vec4| Vec2::from(all.as_ref().as_chunks().0[pair]).as_dvec2();
        let along = |axis: usize| {
            let outside = (lanes(&self.min[axis]) - point[axis]).max(point[axis] - lanes(&self.max[axis]));
            let scaled = outside.max(DVec2::ZERO) * scale[axis];
            scaled * scaled
        };
        along(0) + along(1) + along(2)
    }
}

#[derive(Clone, Debug)]
pub(super) struct BoxTree {
    /// Node `i` has children `2i` and `2i + 1`, so quad `i` holds its grandchildren. The root is 1.
    quads: Vec<Quad>,
    /// Every leaf is at one depth, so this is a power of two and the number of the first.
    leaves: usize,
    count: usize,
    /// Boxes are relative to this, so that `f32` is fine enough far from the origin.
    centre: DVec3,
}

fn halves(items: &Range<usize>) -> [Range<usize>; 2] {
    let middle = items.start.midpoint(items.end);
    [items.start..middle, middle..items.end]
}

impl BoxTree {
    /// Reorders `items`; [`Self::search`] speaks of them by their new places.
    pub fn build<T: Copy>(items: &mut [T], centre: DVec3, triangle: impl Fn(T) -> [DVec3; 3]) -> Self {
        let mut boxed: Vec<_> =
            items.iter().map(|&item| (Bounds::of(triangle(item).map(|p| p - centre)), item)).collect();
        let leaves = items.len().div_ceil(LEAF_SIZE).next_power_of_two();
        let mut tree =
            Self { quads: vec![Quad::EMPTY; leaves.div_ceil(2)], leaves, count: items.len(), centre };
        tree.split(1, &mut boxed);
        for (item, (_, placed)) in items.iter_mut().zip(boxed) {
            *item = placed;
        }
        tree
    }

    fn split<T>(&mut self, node: usize, items: &mut [(Bounds, T)]) {
        let (bounds, quad) =
            (items.iter().fold(Bounds::EMPTY, |all, item| all.union(item.0)), &mut self.quads[node / 4]);
        for axis in 0..3 {
            (quad.min[axis][node % 4], quad.max[axis][node % 4]) = (bounds.min[axis], bounds.max[axis]);
        }
        if node >= self.leaves {
            return;
        }
        let half = items.len() / 2;
        if items.len() > LEAF_SIZE {
            let middle_of = |item: &(Bounds, T)| item.0.min + item.0.max;
            let middles = items
                .iter()
                .map(middle_of)
                .fold(Bounds::EMPTY, |all, p| all.union(Bounds { min: p, max: p }));
            let axis = (middles.max - middles.min).max_position();
            items.select_nth_unstable_by(half, |a, b| middle_of(a)[axis].total_cmp(&middle_of(b)[axis]));
        }
        let (low, high) = items.split_at_mut(half);
        self.split(2 * node, low);
        self.split(2 * node + 1, high);
    }

    /// Visits the items that may lie within reach of `point`, nearer boxes first, with each axis
    /// stretched by `scale`. `visit` returns the squared reach from then on.
    pub fn search(&self, point: DVec3, scale: DVec3, reach_squared: f64, visit: impl FnMut(usize) -> f64) {
        let mut descent = Descent { tree: self, point: point - self.centre, scale, reach_squared, visit };
        descent.enter(1, 0..self.count);
    }

    /// Visits the items that may lie straight above or below a segment, within `reach` of its heights.
    pub fn search_along(&self, ends: [DVec3; 2], reach: f64, visit: impl FnMut(usize)) {
        self.search_near(ends, DVec2::new(0.0, reach), visit);
    }

    /// Visits the items that may lie near a segment: within `reach.x` beside it, and `reach.y` above or below.
    pub fn search_near(&self, ends: [DVec3; 2], reach: DVec2, mut visit: impl FnMut(usize)) {
        let ribbon = Ribbon::new([ends[0] - self.centre, ends[1] - self.centre], reach);
        // Each step goes down two levels, and leaves at most three nodes waiting here.
        let (mut pending, mut count, all) = ([[0u32; 3]; 2 * u32::BITS as usize], 1, self.count as u32);
        pending[0] = [1, 0, all];
        if self.leaves.ilog2() % 2 == 1 {
            (pending[0], pending[1], count) = ([3, all / 2, all], [2, 0, all / 2], 2);
        }
        while count > 0 {
            count -= 1;
            let [node, start, end] = pending[count];
            if node as usize >= self.leaves {
                (start as usize..end as usize).for_each(&mut visit);
                continue;
            }
            let (met, middle) = (ribbon.meets(&self.quads[node as usize]), start.midpoint(end));
            let limits = [start, start.midpoint(middle), middle, middle.midpoint(end), end];
            for lane in (0..4).rev() {
                pending[count] = [4 * node + lane as u32, limits[lane], limits[lane + 1]];
                count += (met >> lane & 1) as usize;
            }
        }
    }

    pub fn len(&self) -> usize {
        self.count
    }

    /// The corners of a box round all the items.
    pub fn bounds(&self) -> [DVec3; 2] {
        let root = |corners: [Vec4; 3]| Vec3::from(corners.map(|lanes| lanes.y));
        [root(self.quads[0].min).map(f32::next_down), root(self.quads[0].max).map(f32::next_up)]
            .map(|corner| corner.as_dvec3() + self.centre)
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.quads[..])
    }
}

/// An upright strip through a segment.
struct Ribbon {
    bounds: Bounds,
    origin: Vec2,
    /// Square to the segment, seen from above; zero if the segment is a point.
    normal: Vec2,
    /// Covers the rounding to `f32`.
    slack: f32,
}

impl Ribbon {
    fn new([from, to]: [DVec3; 2], reach: DVec2) -> Self {
        let (origin, normal) = (from.truncate().as_vec2(), (to - from).truncate().perp().as_vec2());
        let rounding = 16.0 * f32::EPSILON * from.abs().max(to.abs()).max_element() as f32 + reach.x as f32;
        let room = Vec3::new(0.0, 0.0, (reach.y as f32).next_up()) + rounding;
        let (min, max) = (from.min(to).as_vec3() - room, from.max(to).as_vec3() + room);
        Self { bounds: Bounds { min, max }, origin, normal, slack: rounding * normal.abs().element_sum() }
    }

    /// A bit for each box that it meets.
    #[inline(always)]
    fn meets(&self, Quad { min, max }: &Quad) -> u32 {
        let overlaps = |axis: usize| {
            min[axis].cmple(Vec4::splat(self.bounds.max[axis]))
                & max[axis].cmpge(Vec4::splat(self.bounds.min[axis]))
        };
        let across = |corner: &[Vec4; 3], axis: usize| (corner[axis] - self.origin[axis]) * self.normal[axis];
        let (x, y) = ([across(min, 0), across(max, 0)], [across(min, 1), across(max, 1)]);
        let straddles = (x[0].min(x[1]) + y[0].min(y[1])).cmple(Vec4::splat(self.slack))
            & (x[0].max(x[1]) + y[0].max(y[1])).cmpge(Vec4::splat(-self.slack));
        (overlaps(0) & overlaps(1) & overlaps(2) & straddles).bitmask()
    }
}

struct Descent<'a, F> {
    tree: &'a BoxTree,
    point: DVec3,
    scale: DVec3,
    reach_squared: f64,
    visit: F,
}

impl<F: FnMut(usize) -> f64> Descent<'_, F> {
    fn enter(&mut self, node: usize, items: Range<usize>) {
        if items.len() <= LEAF_SIZE {
            for item in items {
                self.reach_squared = (self.visit)(item);
                if self.reach_squared < 0.0 {
                    break;
                }
            }
            return;
        }
        let distances =
            self.tree.quads[node / 2].distances_squared(node % 2, self.point, self.scale).to_array();
        let nearer = usize::from(distances[1] < distances[0]);
        for i in [nearer, 1 - nearer] {
            if distances[i] <= self.reach_squared {
                self.enter(2 * node + i, halves(&items)[i].clone());
            }
        }
    }
}
