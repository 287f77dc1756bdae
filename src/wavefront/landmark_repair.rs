//! Keeps old landmarks valid on a changed map, without running new waves.
//!
//! A landmark gives valid lower bounds as long as its values at any two points differ by no more than the
//! cost of travel between them. That stays true if a band (an interval of values) is collapsed to a single
//! value. If the band covers every value on the boundary of a changed region, the whole region can take that
//! single value, whatever the change was. The bounds get weaker by at most the band's width.

use super::band_collapse::BandCollapse;
use super::landmark_rows::Rows;
use super::landmarks::{CostRanges, Landmarks, ROUNDING, Row};
use super::links::{OffMeshLink, OffMeshLinks};
use crate::subdivision::{Changes, FaceId, HalfEdgeId, View};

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
            Some(1.0) if view.faces.iter().zip(older.faces.iter()).all(|(a, b)| a.weight == b.weight) => {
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
            let mut collapse = BandCollapse::new(&bands);
            let rows = self.rows.followed_by(self.rows.iter().map(|row| collapse.apply(row)));
            let mut linked = Self { links: self.links.clone(), ..self.collapsed_to(rows, &collapse) };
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
        let valid_links =
            Vec::from_iter(links.list.iter().filter(is_untouched).filter(|link| self.allows_for(link)));

        let (mut regions, mut bands) = (Vec::new(), Vec::new());
        for seed in 0..view.faces.len() {
            if is_changed[seed] {
                let region = take_region(view, FaceId::new(seed), &mut is_changed);
                let Some(band) = self.band_around(&region, older, view, &changes) else { continue };
                regions.push(region);
                bands.push(band);
            }
        }
        let mut collapse = BandCollapse::new(&bands);
        let older_rows =
            changes.older_vertices.iter().map(|old| old.map_or(&Row::ZERO, |old| &self.rows[old.index()]));
        let mut rows = self.rows.followed_by(older_rows.map(|row| collapse.apply(row)));
        for (region, band) in regions.iter().zip(&bands) {
            let row = collapse.apply(&Row(band.low));
            region
                .iter()
                .flat_map(|&face| view.face(face).sides)
                .for_each(|side| rows[side.origin.index()] = row);
        }
        let mut repaired = self.collapsed_to(rows, &collapse);
        repaired.allow_for(valid_links.into_iter());
        repaired
    }

    /// These landmarks with the `rows` that `collapse` gave, and allowing for no links.
    fn collapsed_to(&self, rows: Rows, collapse: &BandCollapse) -> Self {
        let error = self.error + collapse.greatest_value() * ROUNDING;
        Self { rows, error, is_stale: true, links: Default::default(), ..*self }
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
}

/// If only weights differ between two views, the least ratio of new to old, up to 1.
fn least_cost_ratio(older: &View, view: &View) -> Option<f64> {
    let is_same_shape = older.faces.len() == view.faces.len()
        && older.vertices.iter().map(|vertex| vertex.position).eq(view.vertices.iter().map(|v| v.position));
    is_same_shape.then_some(())?;
    older.faces.iter().zip(view.faces.iter()).try_fold(1.0, |least: f64, (old, new)| {
        let [old_sides, new_sides] = [old, new].map(|face| face.sides.map(|side| (side.origin, side.twin)));
        (old_sides == new_sides).then(|| least.min(new.weight / old.weight))
    })
}

/// For each face, whether it is new or is now joined to an old face across what was a wall of zero thickness.
fn changed_faces(older: &View, view: &View, changes: &Changes) -> Vec<bool> {
    let mut is_changed = vec![false; view.faces.len()];
    changes.added.iter().for_each(|face| is_changed[face.index()] = true);
    let far_end = |view: &View, edge: HalfEdgeId| view.vertex(view.side(edge.next()).origin).position;
    for &vertex in &changes.rebuilt_vertices {
        let on_border = changes.older_vertices[vertex.index()].filter(|&old| older.vertex(old).on_border);
        for copy in on_border.into_iter().flat_map(|old| older.coincident(old)) {
            let wall_end = far_end(older, older.vertex(copy).first_edge);
            for edge in view.fan(vertex).filter(|&edge| far_end(view, edge) == wall_end) {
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
