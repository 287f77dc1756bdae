//! A bounding-box tree that stores no items: it puts them in order, and a node is a run of them.
//!
//! That order also keeps neighbouring faces close in memory, which the search gains from.

use std::ops::Range;

use glam::{DVec2, DVec3, Vec2, Vec3, Vec3A};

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

    fn distance_squared(&self, point: DVec3, scale: DVec3) -> f64 {
        let outside = (self.min.as_dvec3() - point).max(point - self.max.as_dvec3());
        (outside.max(DVec3::ZERO) * scale).length_squared()
    }
}

#[derive(Clone, Debug)]
pub(super) struct BoxTree {
    /// Node `i` has children `2i` and `2i + 1`; the root is 1.
    nodes: Vec<Bounds>,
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
        let mut tree = Self { nodes: vec![Bounds::EMPTY; 2 * leaves], count: items.len(), centre };
        tree.split(1, &mut boxed);
        for (item, (_, placed)) in items.iter_mut().zip(boxed) {
            *item = placed;
        }
        tree
    }

    fn split<T>(&mut self, node: usize, items: &mut [(Bounds, T)]) {
        self.nodes[node] = items.iter().fold(Bounds::EMPTY, |all, item| all.union(item.0));
        if items.len() <= LEAF_SIZE {
            return;
        }
        let middle_of = |item: &(Bounds, T)| item.0.min + item.0.max;
        let middles =
            items.iter().map(middle_of).fold(Bounds::EMPTY, |all, p| all.union(Bounds { min: p, max: p }));
        let axis = (middles.max - middles.min).max_position();
        let half = items.len() / 2;
        items.select_nth_unstable_by(half, |a, b| middle_of(a)[axis].total_cmp(&middle_of(b)[axis]));
        let (low, high) = items.split_at_mut(half);
        self.split(2 * node, low);
        self.split(2 * node + 1, high);
    }

    /// Visits the items that may lie within reach of `point`, nearer boxes first, with each axis
    /// stretched by `scale`. `visit` returns the squared reach from then on.
    pub fn search(&self, point: DVec3, scale: DVec3, reach_squared: f64, visit: impl FnMut(usize) -> f64) {
        let mut descent =
            Descent { nodes: &self.nodes, point: point - self.centre, scale, reach_squared, visit };
        descent.enter(1, 0..self.count);
    }

    /// Visits the items that may lie straight above or below a segment, within `reach` of its heights.
    pub fn search_along(&self, ends: [DVec3; 2], reach: f64, visit: impl FnMut(usize)) {
        self.search_near(ends, DVec2::new(0.0, reach), visit);
    }

    /// Visits the items that may lie near a segment: within `reach.x` beside it, and `reach.y` above or below.
    pub fn search_near(&self, ends: [DVec3; 2], reach: DVec2, mut visit: impl FnMut(usize)) {
        let ribbon = Ribbon::new([ends[0] - self.centre, ends[1] - self.centre], reach);
        // A node's other child waits here, so this is never deeper than the tree.
        let (mut pending, mut count) = ([(1u32, 0u32, self.count as u32); u32::BITS as usize], 1);
        while count > 0 {
            count -= 1;
            let (node, start, end) = pending[count];
            if !ribbon.meets(&self.nodes[node as usize]) {
                continue;
            }
            if (end - start) as usize <= LEAF_SIZE {
                (start as usize..end as usize).for_each(&mut visit);
            } else {
                let middle = start.midpoint(end);
                pending[count] = (2 * node + 1, middle, end);
                pending[count + 1] = (2 * node, start, middle);
                count += 2;
            }
        }
    }

    pub fn len(&self) -> usize {
        self.count
    }

    /// The corners of a box round all the items.
    pub fn bounds(&self) -> [DVec3; 2] {
        [self.nodes[1].min.map(f32::next_down), self.nodes[1].max.map(f32::next_up)]
            .map(|corner| corner.as_dvec3() + self.centre)
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.nodes[..])
    }
}

/// An upright strip through a segment.
struct Ribbon {
    min: Vec3A,
    max: Vec3A,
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
        let room = Vec3A::new(0.0, 0.0, (reach.y as f32).next_up()) + rounding;
        let (min, max) = (from.min(to).as_vec3a() - room, from.max(to).as_vec3a() + room);
        Self { min, max, origin, normal, slack: rounding * normal.abs().element_sum() }
    }

    fn meets(&self, other: &Bounds) -> bool {
        let is_near = Vec3A::from(other.min).cmple(self.max) & self.min.cmple(other.max.into());
        is_near.all() && {
            let across = |corner: Vec3| (corner.truncate() - self.origin) * self.normal;
            let (a, b) = (across(other.min), across(other.max));
            a.min(b).element_sum() <= self.slack && a.max(b).element_sum() >= -self.slack
        }
    }
}

struct Descent<'a, F> {
    nodes: &'a [Bounds],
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
        let distances = [0, 1].map(|i| self.nodes[2 * node + i].distance_squared(self.point, self.scale));
        let nearer = usize::from(distances[1] < distances[0]);
        for i in [nearer, 1 - nearer] {
            if distances[i] <= self.reach_squared {
                self.enter(2 * node + i, halves(&items)[i].clone());
            }
        }
    }
}
