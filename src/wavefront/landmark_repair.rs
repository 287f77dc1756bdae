//! Keeps old landmarks valid on a changed map, without running new waves.
//!
//! A landmark gives valid lower bounds as long as its values at any two points differ by no more than the
//! cost of travel between them. That stays true if a band (an interval of values) is collapsed to a single
//! value. If the band covers every value on the boundary of a changed region, the whole region can take that
//! single value, whatever the change was. The bounds get weaker by at most the band's width.

use super::landmarks::{CostRanges, LANDMARK_COUNT, Landmarks, ROUNDING, Row, greater};
use super::links::{OffMeshLink, OffMeshLinks};
use crate::subdivision::{Changes, FaceId, HalfEdgeId, VertexId, View};

/// With up to this many bands, trying each on a whole row at once is quicker than a binary search for each value.
const FEW_BANDS: usize = 8;

type Values = [f32; LANDMARK_COUNT];

impl Landmarks {
    /// Adapts these landmarks, which are valid for `older`, to `view` and its `links`.
    pub fn carried_over(&self, older: &View, view: &View, links: &OffMeshLinks) -> Self {
        if older.slope_cost != view.slope_cost {
            // No length shrinks by more than the slope cost does, so the bounds hold when scaled by that.
            let unit = self.unit * (view.slope_cost / older.slope_cost).min(1.0);
            let scaled = Self { unit, is_stale: true, ..self.clone() };
            return scaled.carried_over(&older.with_slope_cost(view.slope_cost), view, links);
        }
        let carried = match least_cost_ratio(older, view) {
            Some(1.0) if view.faces.iter().zip(&older.faces).all(|(a, b)| a.weight == b.weight) => {
                self.clone()
            }
            Some(ratio) => Self { unit: self.unit * ratio, is_stale: true, ..self.clone() },
            None => self.repaired(older, view, links),
        };
        carried.linked(view, links).unwrap_or(carried)
    }

    /// Adapts these landmarks to `links`. Returns `None` if they are already valid for every link.
    pub fn linked(&self, view: &View, links: &OffMeshLinks) -> Option<Self> {
        let bands: Vec<_> = (links.list.iter().filter(|link| !self.allows_for(link)))
            .map(|link| {
                let mut band = self.goal_costs(view, link.ends.iter().map(|end| view.point_at(end.location)));
                // The values at the two ends may differ by the link's cost, so the band shrinks by half of
                // that cost on each side.
                let paid = (0.5 * link.cost / self.unit) as f32 * (1.0 - ROUNDING);
                band.low = band.low.map(|low| (low + paid).next_down());
                band.high = band.high.map(|high| (high - paid).next_up());
                band
            })
            .collect();
        (!bands.is_empty()).then(|| {
            let mut linked = self.clone();
            linked.collapse_bands(&bands);
            linked.allow_for(links.list.iter());
            linked
        })
    }

    fn repaired(&self, older: &View, view: &View, links: &OffMeshLinks) -> Self {
        let changes = view.changes_since(older);
        let mut is_changed = changed_faces(older, view, &changes);
        let is_untouched = |link: &&OffMeshLink| {
            link.ends.iter().all(|end| !is_changed[view.point_at(end.location).face.index()])
        };
        let rows =
            changes.older_vertices.iter().map(|old| old.map_or(Row::ZERO, |old| self.rows[old.index()]));
        let mut repaired = Self { rows: rows.collect(), links: Default::default(), ..*self };
        repaired.allow_for(links.list.iter().filter(is_untouched).filter(|link| self.allows_for(link)));

        let mut bands = Vec::new();
        for seed in 0..view.faces.len() {
            if is_changed[seed] {
                let region = take_region(view, FaceId::new(seed), &mut is_changed);
                let Some(band) = self.band_around(&region, older, view, &changes) else { continue };
                for edge in region.iter().flat_map(|face| face.sides()) {
                    repaired.rows[view.side(edge).origin.index()] = Row(band.low);
                }
                bands.push(band);
            }
        }
        repaired.collapse_bands(&bands);
        repaired
    }

    /// The range of old values on the boundary of a changed region, whose faces must be sorted. Returns
    /// `None` if the region touches no old ground.
    fn band_around(
        &self,
        region: &[FaceId],
        older: &View,
        view: &View,
        changes: &Changes,
    ) -> Option<CostRanges> {
        // The edit may have joined vertices that were split at a pinch, so include every old vertex at this
        // position.
        let at_origin = |edge: HalfEdgeId| {
            let copies = older.coincident(changes.older_vertices[view.side(edge).origin.index()]?);
            copies.map(|vertex| self.range_at(vertex)).reduce(CostRanges::union)
        };
        let along = |edge: HalfEdgeId| {
            let side = view.side(edge);
            if side.is_border() || region.binary_search(&side.twin.face()).is_ok() {
                return None;
            }
            let (a, b) = (at_origin(edge)?, at_origin(edge.next())?);
            let walk = (side.beyond_weight * side.len / self.unit) as f32 * (1.0 + ROUNDING);
            Some(CostRanges {
                low: std::array::from_fn(|i| (0.5 * (a.low[i] + b.low[i] - walk)).next_down()),
                high: std::array::from_fn(|i| (0.5 * (a.high[i] + b.high[i] + walk)).next_up()),
            })
        };
        let edges = region.iter().flat_map(|face| face.sides());
        edges.flat_map(|edge| [at_origin(edge), along(edge)]).flatten().reduce(CostRanges::union)
    }

    /// Collapses each band to a single value, for every landmark, and shifts higher values down by the band's
    /// width.
    fn collapse_bands(&mut self, bands: &[CostRanges]) {
        let collapses: [_; LANDMARK_COUNT] = std::array::from_fn(|i| {
            BandCollapse::of(bands.iter().map(|band| [band.low[i].max(0.0), band.high[i]]))
        });
        let most = collapses.iter().map(|collapse| collapse.0.len()).max().unwrap_or(0);
        let levels = Vec::from_iter((0..most).map(|level| BandLevel::of(&collapses, level)));
        let mut greatest = Row::ZERO.0;
        for Row(values) in &mut self.rows {
            greatest = std::array::from_fn(|i| greater(greatest[i], values[i]));
            *values = if most <= FEW_BANDS {
                BandLevel::apply(&levels, values)
            } else {
                std::array::from_fn(|i| collapses[i].apply(values[i]))
            };
        }
        self.error += greatest.into_iter().fold(0.0, f32::max) * ROUNDING;
        self.is_stale = true;
    }
}

/// Sorted, disjoint bands. Each is paired with the total width of all bands up to and including itself.
struct BandCollapse(Vec<([f32; 2], f64)>);

impl BandCollapse {
    fn of(bands: impl Iterator<Item = [f32; 2]>) -> Self {
        let mut bands = Vec::from_iter(bands.filter(|[low, high]| low < high));
        bands.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
        bands.dedup_by(|next, band| {
            let overlaps = next[0] <= band[1];
            if overlaps {
                band[1] = band[1].max(next[1]);
            }
            overlaps
        });
        let widths = bands.into_iter().scan(0.0, |total, band| {
            *total += f64::from(band[1]) - f64::from(band[0]);
            Some((band, *total))
        });
        Self(widths.collect())
    }

    fn apply(&self, value: f32) -> f32 {
        match self.0[..self.0.partition_point(|([low, _], _)| *low < value)].last() {
            Some(&([_, high], closed)) => (f64::from(value.max(high)) - closed) as f32,
            None => value.max(0.0),
        }
    }
}

/// One band of each landmark's [`BandCollapse`], laid out for SIMD.
struct BandLevel {
    low: Values,
    high: Values,
    closed: Values,
}

impl BandLevel {
    fn of(collapses: &[BandCollapse; LANDMARK_COUNT], level: usize) -> Self {
        let bands =
            collapses.each_ref().map(|it| it.0.get(level).copied().unwrap_or(([f32::INFINITY; 2], 0.0)));
        Self {
            low: bands.map(|([low, _], _)| low),
            high: bands.map(|([_, high], _)| high),
            closed: bands.map(|(_, closed)| closed as f32),
        }
    }

    /// As [`BandCollapse::apply`], for a whole row.
    fn apply(levels: &[Self], values: &Values) -> Values {
        let mut collapsed = values.map(|value| greater(value, 0.0));
        for Self { low, high, closed } in levels {
            for (i, collapsed) in collapsed.iter_mut().enumerate() {
                let lowered = greater(values[i], high[i]) - closed[i];
                *collapsed = if low[i] < values[i] { lowered } else { *collapsed };
            }
        }
        collapsed
    }
}

/// If only weights differ between two views, the least ratio of new to old, up to 1.
fn least_cost_ratio(older: &View, view: &View) -> Option<f64> {
    let is_same_shape = older.faces.len() == view.faces.len()
        && older.vertices.iter().map(|vertex| vertex.position).eq(view.vertices.iter().map(|v| v.position));
    is_same_shape.then_some(())?;
    older.faces.iter().zip(&view.faces).try_fold(1.0, |least: f64, (old, new)| {
        let [old_sides, new_sides] = [old, new].map(|face| face.sides.map(|side| (side.origin, side.twin)));
        (old_sides == new_sides).then(|| least.min(new.weight / old.weight))
    })
}

/// For each face, whether it is new or is now joined to an old face across what was a wall of zero thickness.
fn changed_faces(older: &View, view: &View, changes: &Changes) -> Vec<bool> {
    let mut is_changed = vec![false; view.faces.len()];
    changes.added.iter().for_each(|face| is_changed[face.index()] = true);
    let far_end = |view: &View, edge: HalfEdgeId| view.vertex(view.side(edge.next()).origin).position;
    for (index, old) in changes.older_vertices.iter().enumerate() {
        let on_border = old.filter(|&old| older.vertex(old).on_border);
        for copy in on_border.into_iter().flat_map(|old| older.coincident(old)) {
            let wall_end = far_end(older, older.vertex(copy).first_edge);
            for edge in view.fan(VertexId::new(index)).filter(|&edge| far_end(view, edge) == wall_end) {
                let side = view.side(edge);
                if !side.is_border() && !is_changed[side.twin.face().index()] {
                    is_changed[edge.face().index()] = true;
                }
            }
        }
    }
    is_changed
}

/// The changed faces that are connected to `seed` through shared vertices, sorted. Clears their entries in
/// `is_changed`.
fn take_region(view: &View, seed: FaceId, is_changed: &mut [bool]) -> Vec<FaceId> {
    is_changed[seed.index()] = false;
    let (mut region, mut done) = (vec![seed], 0);
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(&face) = region.get(done) {
        done += 1;
        for side in view.face(face).sides.iter().filter(|side| seen.insert(side.origin)) {
            let around = view.fan(side.origin).map(HalfEdgeId::face);
            region.extend(around.filter(|face| std::mem::take(&mut is_changed[face.index()])));
        }
    }
    region.sort_unstable();
    region
}
