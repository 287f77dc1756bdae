//! A bounding volume hierarchy of axis-aligned boxes, for finding nearby items without testing every pair.

use std::cell::Cell;

use glam::{DVec2, DVec3};

const LEAF_SIZE: usize = 8;
/// Covers the rounding of a box's distance from a line, as a share of the largest coordinate.
const LINE_TEST_ERROR: f64 = 8.0 * f64::EPSILON;

/// An axis-aligned box.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds {
    const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    pub fn around(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, point| bounds.union(Self { min: point, max: point }))
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub fn size(&self) -> DVec3 {
        (self.max - self.min).max(DVec3::ZERO)
    }

    pub fn centre(&self) -> DVec3 {
        self.min.midpoint(self.max)
    }

    /// The corners seen from above, anticlockwise.
    pub fn footprint(&self) -> [DVec2; 4] {
        let (min, max) = (self.min.truncate(), self.max.truncate());
        [min, min.with_x(max.x), max, max.with_x(min.x)]
    }

    pub fn touches(&self, other: &Self) -> bool {
        (self.min.cmple(other.max) & other.min.cmple(self.max)).all()
    }

    fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }
}

/// A balanced tree that splits its items at the median. The shape follows from the number of items, so a node
/// stores only its box. The root is node 1, and node `i` has children `2i` and `2i + 1`.
pub(super) struct BoxTree<T> {
    nodes: Vec<Bounds>,
    items: Vec<(Bounds, T)>,
}

impl<T: Copy> BoxTree<T> {
    pub fn new(items: impl IntoIterator<Item = (Bounds, T)>) -> Self {
        let mut items: Vec<_> = items.into_iter().collect();
        let mut nodes = vec![Bounds::EMPTY; 2 * items.len().div_ceil(LEAF_SIZE).next_power_of_two()];
        Self::arrange(&mut nodes, 1, &mut items);
        Self { nodes, items }
    }

    fn arrange(nodes: &mut [Bounds], node: usize, items: &mut [(Bounds, T)]) {
        if items.len() <= LEAF_SIZE {
            nodes[node] = items.iter().fold(Bounds::EMPTY, |all, item| all.union(item.0));
            return;
        }
        let axis = Bounds::around(items.iter().map(|item| item.0.centre())).size().max_position();
        let key = |item: &(Bounds, T)| item.0.min[axis] + item.0.max[axis];
        let half = items.len() / 2;
        items.select_nth_unstable_by(half, |a, b| key(a).total_cmp(&key(b)));
        let (low, high) = items.split_at_mut(half);
        Self::arrange(nodes, 2 * node, low);
        Self::arrange(nodes, 2 * node + 1, high);
        nodes[node] = nodes[2 * node].union(nodes[2 * node + 1]);
    }

    /// Calls `found` with each item whose box passes `wanted`. If `wanted` accepts a box, it must also accept
    /// every box that contains that one.
    pub fn search(&self, wanted: impl Fn(&Bounds) -> bool, mut found: impl FnMut(T)) {
        self.descend(1, &self.items, &wanted, &mut found);
    }

    /// Whether any item whose box passes `wanted` also passes `test`. The search stops at the first such
    /// item.
    pub fn any(&self, wanted: impl Fn(&Bounds) -> bool, mut test: impl FnMut(T) -> bool) -> bool {
        let is_found = Cell::new(false);
        self.search(|bounds| !is_found.get() && wanted(bounds), |item| is_found.set(test(item)));
        is_found.get()
    }

    fn descend(
        &self,
        node: usize,
        items: &[(Bounds, T)],
        wanted: &impl Fn(&Bounds) -> bool,
        found: &mut impl FnMut(T),
    ) {
        if !wanted(&self.nodes[node]) {
            return;
        }
        if items.len() <= LEAF_SIZE {
            items.iter().filter(|item| wanted(&item.0)).for_each(|item| found(item.1));
        } else {
            let (low, high) = items.split_at(items.len() / 2);
            self.descend(2 * node, low, wanted, found);
            self.descend(2 * node + 1, high, wanted, found);
        }
    }

    /// Reports every item within `reach` of a segment, and some that are further.
    pub fn search_along(&self, [from, to]: [DVec3; 2], reach: f64, found: impl FnMut(T)) {
        let around = Bounds::around([from, to]).grown(reach);
        let direction = (to - from).normalize_or_zero();
        let slack = reach + LINE_TEST_ERROR * from.abs().max(to.abs()).max_element();
        // The bounding box of a long diagonal segment is mostly far from the segment, so also test the
        // distance to the line.
        let near_line = |bounds: &Bounds| {
            let radius = bounds.size().element_sum() / 2.0 + slack;
            (bounds.centre() - from).cross(direction).length_squared() <= radius * radius
        };
        self.search(|bounds| bounds.touches(&around) && near_line(bounds), found);
    }
}
