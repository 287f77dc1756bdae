//! Finds the stack of walkable floors in each cell of the plan.

use std::cmp::Reverse;
use std::ops::Range;

use glam::DVec3;
use ordered_float::OrderedFloat;

use super::budget::{Budget, PLAN_CROSSING};
use super::plan::Mark;
use super::planes::{PlaneId, Planes, Surface, Surfaces};
use super::polygon::twice_area;
use super::rules::Limits;
use super::shells::Shells;
use crate::disjoint_sets::DisjointSets;
use crate::subdivision::TerrainId;
use crate::terrain::TerrainError;
use crate::terrain::names::TerrainNames;
use crate::terrain::overlay::{Cell, Cells, Overlay};

/// Planes whose gradients differ by more than this cross, rather than coincide.
const PARALLEL: f64 = 1e-3;
/// An obstacle that is marked on one plane also blocks any plane within this many height tolerances of it, so
/// that no path slips through where two planes meet.
pub(super) const BLOCKING_TOLERANCES: f64 = 4.0;
/// How many of an island's largest floors are tested. If all are inside a solid, the island is dropped.
const PROBES: usize = 4;
/// An island is dropped as a speck if it is too small to stand on, and also under this share of the largest
/// island's area. A start or a goal could snap to such an island and be stranded.
const SPECK_SHARE: f64 = 1e-3;

/// A plane and a terrain. All the walkable ground that shares both is one facet, connected or not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Facet {
    pub plane: PlaneId,
    pub terrain: TerrainId,
}

pub(super) struct Floors<'a> {
    /// The plan's cells. A cell's label is the range that its marks had in a list used during construction.
    pub plan: Cells<Mark, [usize; 2]>,
    pub planes: &'a Planes,
    pub limits: Limits,
    /// The index in `floors` of each cell's first floor, followed by the total number of floors.
    starts: Vec<usize>,
    /// `None` for a floor that was dropped.
    pub floors: Vec<Option<Facet>>,
    /// The area of the ground that lacks headroom.
    pub area_too_low: f64,
}

impl<'a> Floors<'a> {
    pub fn new(
        plan: Overlay<Mark>,
        surfaces: &'a Surfaces,
        limits: Limits,
        budget: &Budget,
        names: &mut TerrainNames,
    ) -> Result<Self, TerrainError> {
        let mut marks = Vec::new();
        let plan =
            plan.with_crossing_limit(budget.pays_for(PLAN_CROSSING)).into_cells(limits.weld, |coverage| {
                let start = marks.len();
                marks.extend(coverage.layers());
                [start, marks.len()]
            })?;
        let mut all = Self {
            plan,
            planes: &surfaces.planes,
            limits,
            starts: vec![0],
            floors: Vec::new(),
            area_too_low: 0.0,
        };
        for cell in 0..all.plan.cells.len() {
            let [start, end] = all.plan.cells[cell].label;
            if start < end {
                let (floors, too_low) =
                    all.resolve(&marks[start..end], all.centre(&all.plan.cells[cell]), names);
                all.area_too_low += too_low as f64 * twice_area(&all.corners(&all.plan.cells[cell])) / 2.0;
                all.floors.extend(floors.into_iter().map(Some));
            }
            all.starts.push(all.floors.len());
        }
        Ok(all)
    }

    fn corners(&self, cell: &Cell<[usize; 2]>) -> [DVec3; 3] {
        cell.corners.map(|corner| self.plan.points[corner.index()])
    }

    fn centre(&self, cell: &Cell<[usize; 2]>) -> DVec3 {
        self.corners(cell).into_iter().sum::<DVec3>() / 3.0
    }

    pub fn floors_of(&self, cell: usize) -> Range<usize> {
        self.starts[cell]..self.starts[cell + 1]
    }

    /// Whether two planes have the same height at a point, to within `tolerances` times their height
    /// tolerances.
    pub fn meet(&self, a: PlaneId, b: PlaneId, point: DVec3, tolerances: f64) -> bool {
        let (a, b, weld) = (&self.planes[a], &self.planes[b], self.limits.weld);
        (a.height(point) - b.height(point)).abs()
            <= tolerances * (a.height_tolerance(weld) + b.height_tolerance(weld))
    }

    /// Resolves the marks that cover a point into walkable floors. Also returns the number of surfaces that
    /// were rejected for lack of headroom.
    fn resolve(&self, marks: &[Mark], point: DVec3, names: &mut TerrainNames) -> (Vec<Facet>, usize) {
        let ground =
            || marks.iter().filter_map(|&mark| if let Mark::Ground(it) = mark { Some(it) } else { None });
        let height = |plane: PlaneId| self.planes[plane].height(point);
        let within_step = |a: PlaneId, b: PlaneId| (height(a) - height(b)).abs() <= self.limits.step;
        let has_room = |surface: Surface| {
            let blocks = |plane| self.meet(plane, surface.plane, point, BLOCKING_TOLERANCES);
            !marks.iter().any(|&mark| matches!(mark, Mark::Obstacle(plane) if blocks(plane)))
        };
        let is_above = |a: PlaneId, b: PlaneId| {
            let is_parallel = self.planes[a].gradient.abs_diff_eq(self.planes[b].gradient, PARALLEL);
            height(a) > height(b) && !(is_parallel && self.meet(a, b, point, 1.0))
        };
        let hides = |a: Surface, b: Surface| {
            within_step(a.plane, b.plane)
                && if is_above(a.plane, b.plane) {
                    a.priority >= b.priority
                } else {
                    a.priority > b.priority && has_room(a)
                }
        };
        let (mut floors, mut too_low) = (Vec::<Facet>::new(), 0);
        for surface in ground().filter(|&surface| !ground().any(|other| hides(other, surface))) {
            let Surface { plane, terrain, .. } = surface;
            if !has_room(surface) {
                too_low += 1;
                continue;
            }
            match floors.iter_mut().find(|floor| within_step(floor.plane, plane)) {
                Some(floor) => floor.terrain = names.tie(floor.terrain, terrain),
                None => floors.push(Facet { plane, terrain }),
            }
        }
        (floors, too_low)
    }

    /// Drops the islands that are inside solids, and those that are specks. Returns the area of the specks.
    ///
    /// Ground inside a solid is always a separate island, because the solid's faces have cut it off.
    pub fn drop_useless_parts(&mut self, shells: &Shells) -> f64 {
        let mut parts = DisjointSets::new(self.floors.len());
        self.for_each_shared_side(|shared| {
            shared.joined.iter().for_each(|[a, b]| parts.join(a.floor, b.floor))
        });
        let mut floors = Vec::with_capacity(self.floors.len());
        for (number, cell) in self.plan.cells.iter().enumerate() {
            let area = || Reverse(OrderedFloat(twice_area(&self.corners(cell)) / 2.0));
            floors.extend(self.floors_of(number).map(|floor| (parts.root(floor), area(), floor, number)));
        }
        floors.sort_unstable();
        let parts = floors.chunk_by(|a, b| a.0 == b.0);
        let parts = parts.map(|part| (part, part.iter().map(|&(_, Reverse(area), ..)| area.0).sum::<f64>()));
        let largest = parts.clone().map(|(_, area)| area).fold(0.0, f64::max);
        let speck =
            (self.limits.step.min(self.limits.headroom / 4.0) / 2.0).powi(2).min(largest * SPECK_SHARE);
        let speck_area = parts.clone().map(|(_, area)| area).filter(|&area| area < speck).sum();
        for (part, area) in parts {
            let is_buried = |&(_, _, floor, cell): &(_, _, usize, usize)| {
                let centre = self.centre(&self.plan.cells[cell]);
                self.floors[floor].is_some_and(|floor| {
                    shells.buries(centre.with_z(self.planes[floor.plane].height(centre)))
                })
            };
            if area < speck || part.iter().take(PROBES).all(is_buried) {
                part.iter().for_each(|&(_, _, floor, _)| self.floors[floor] = None);
            }
        }
        speck_area
    }
}
