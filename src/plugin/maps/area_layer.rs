//! Paints areas on a map's ground. The result is kept between builds, so that editing an area rebuilds only
//! the ground near it.

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy::math::{DAffine3, DVec2, DVec3};
use bevy::prelude::*;

use super::change::ChangedBox;
use super::chunks::FoundGround;
use super::error::{MapError, SourceError};
use super::jams::Jam;
use super::sources::GroundSource;
use crate::plugin::{GroundPlane, TerrainArea};
use crate::{
    BuildError, CostTable, EditableGround, Geometry, GroundSnapshot, Region, TerrainError, WeightedMap,
};

/// An area's id is its entity's bits, whose low half is never zero. So multiples of this are free for other areas.
pub(super) const SPARE_AREA_IDS: u64 = 1 << 32;

/// The areas that the ground holds for one entity.
struct Painted {
    source: Arc<GroundSource>,
    /// The id of each, and where it lies.
    regions: Vec<(u64, ChangedBox)>,
}

pub(super) struct AreaLayer {
    /// The ground with no areas, unless it is in zones.
    whole: Option<Arc<Geometry>>,
    weld_distance: f64,
    has_new_zones: bool,
    pub(super) ground: Arc<EditableGround>,
    areas: BTreeMap<Entity, Painted>,
    /// An entity's areas after its first take spare ids. This many have been made, and some have been given back.
    spare_ids_used: u64,
    free_ids: Vec<u64>,
    /// The edits that the snapshot does not have yet.
    unpainted: Vec<ChangedBox>,
    /// The ground with its areas painted in. `None` until the first area is added; until then, the base
    /// geometry is used directly.
    snapshot: Option<GroundSnapshot>,
}

impl AreaLayer {
    /// The layer over new ground. If both it and the `older` layer's are in zones, the unchanged ones are kept.
    pub(super) fn new(found: FoundGround, older: Option<Self>) -> Self {
        let zoned = match found {
            FoundGround::InZones(zoned) => zoned,
            FoundGround::Whole(base) => {
                return Self {
                    whole: Some(Arc::clone(&base.geometry)),
                    ..Self::over(base.geometry, base.weld_distance)
                };
            }
        };
        // Areas are widened in height by the ground's error as they are added.
        let height_error = zoned.summary.detail.as_ref().map_or(0.0, |detail| detail.reach);
        let older =
            older.filter(|older| older.whole.is_none() && older.ground.height_error() == height_error);
        let mut layer = older.unwrap_or_else(|| Self::over(Arc::clone(&zoned.summary), zoned.weld_distance));
        (layer.weld_distance, layer.has_new_zones) = (zoned.weld_distance, true);
        Arc::make_mut(&mut layer.ground).set_zones(zoned);
        layer
    }

    fn over(geometry: Arc<Geometry>, weld_distance: f64) -> Self {
        let ground = Arc::new(EditableGround::new(geometry).with_weld_distance(weld_distance));
        let (areas, spare_ids_used, free_ids, unpainted) = default();
        Self {
            whole: None,
            weld_distance,
            has_new_zones: false,
            ground,
            areas,
            spare_ids_used,
            free_ids,
            unpainted,
            snapshot: None,
        }
    }

    /// Brings the areas up to date, and returns the bounding boxes of those that changed. `sources` must be
    /// sorted by entity.
    pub(super) fn paint(
        &mut self,
        sources: &[Arc<GroundSource>],
        plane: GroundPlane,
        warnings: &mut Vec<MapError>,
    ) -> Result<Vec<ChangedBox>, MapError> {
        let stale = self.areas.extract_if(.., |entity, painted| {
            let found =
                sources.binary_search_by_key(entity, |source| source.entity).map(|index| &sources[index]);
            !found.is_ok_and(|source| {
                Arc::ptr_eq(source, &painted.source) || source.has_areas_of(&painted.source)
            })
        });
        Vec::from_iter(stale).into_iter().for_each(|(_, painted)| self.remove(painted));
        for source in sources.iter().filter(|source| source.area.is_some() || source.solid_area.is_some()) {
            if !self.areas.contains_key(&source.entity)
                && let Err(fault) = self.add(source, plane)
            {
                warnings.push(source.blame(fault));
            }
        }
        if !self.is_ready() {
            self.snapshot = Some(Arc::make_mut(&mut self.ground).build().map_err(MapError::general)?);
        }
        self.has_new_zones = false;
        Ok(std::mem::take(&mut self.unpainted))
    }

    fn add(&mut self, source: &Arc<GroundSource>, plane: GroundPlane) -> Result<(), SourceError> {
        let drawn = source.area.as_ref().map(|area| region_of(area, source.to_world, plane)).transpose()?;
        let solid =
            source.solid_area.as_ref().map(|area| area.regions(source.to_world, plane)).transpose()?;
        let mut painted = Painted { source: Arc::clone(source), regions: Vec::new() };
        for (region, changed_box) in drawn.into_iter().chain(solid.into_iter().flatten()) {
            let id = if painted.regions.is_empty() { source.entity.to_bits() } else { self.next_spare_id() };
            if let Err(error) = Arc::make_mut(&mut self.ground).set_area(id, region) {
                self.remove(painted);
                return Err(error.into());
            }
            painted.regions.push((id, changed_box));
            self.unpainted.push(changed_box);
        }
        self.areas.insert(source.entity, painted);
        Ok(())
    }

    fn remove(&mut self, painted: Painted) {
        for (id, changed_box) in painted.regions {
            Arc::make_mut(&mut self.ground).remove_area(id);
            self.unpainted.push(changed_box);
            self.free_ids.extend(Some(id).filter(|id| id % SPARE_AREA_IDS == 0));
        }
    }

    /// Jams take spare ids from the least up, so these go from the greatest down.
    fn next_spare_id(&mut self) -> u64 {
        self.free_ids.pop().unwrap_or_else(|| {
            self.spare_ids_used += 1;
            (self.spare_ids_used * SPARE_AREA_IDS).wrapping_neg()
        })
    }

    /// This ground with jams painted over its areas.
    pub(super) fn with_jams(&mut self, jams: &[Jam]) -> Result<GroundSnapshot, TerrainError> {
        // Ground with no areas has no tiles yet. They are made once, and not for each copy.
        Arc::make_mut(&mut self.ground).build()?;
        let mut ground = EditableGround::clone(&self.ground);
        for (number, jam) in (1..).zip(jams) {
            ground.set_area(number * SPARE_AREA_IDS, jam.region())?;
        }
        ground.build()
    }

    /// False while there are areas that could not be cut into the ground.
    pub(super) fn is_ready(&self) -> bool {
        self.unpainted.is_empty() && !self.has_new_zones
    }

    /// How far beyond its bounding box an edit can change the map of an agent of this radius.
    pub(super) fn reach_of_edits(&self, radius: f64) -> f64 {
        2.0 * (radius + self.weld_distance)
    }

    /// Builds the map of this ground. `similar` is an older map with the same costs and radius, whose
    /// unchanged parts are reused.
    pub(super) fn map(
        &self,
        costs: &CostTable,
        radius: f64,
        similar: Option<&WeightedMap>,
    ) -> Result<WeightedMap, BuildError> {
        match (&self.snapshot, similar) {
            (Some(snapshot), Some(similar)) => similar.updated(snapshot),
            (Some(snapshot), None) => WeightedMap::from_snapshot(snapshot, costs, radius),
            (None, _) => {
                let whole = self.whole.clone().expect("zones that are ready have a snapshot");
                WeightedMap::with_radius(whole, costs, radius)
            }
        }
    }
}

/// An area in the core's coordinates, and the box round it.
pub(super) fn region_of(
    area: &TerrainArea,
    to_world: DAffine3,
    plane: GroundPlane,
) -> Result<(Region, ChangedBox), SourceError> {
    if !to_world.is_finite() {
        return Err(SourceError::TransformNotFinite);
    } else if let Some((points, width)) = area.shape.bad_line {
        return Err(SourceError::BadLine { points, width });
    }
    let place = |local: DVec3| plane.to_core(to_world.transform_point3(local));
    let axes = to_world.matrix3;
    let uprightness = |axis: DVec3| axis.normalize_or_zero().y.abs();
    let is_laid_down = uprightness(axes.z_axis) > uprightness(axes.y_axis);
    let local_plane = if is_laid_down { GroundPlane::Xy } else { plane };
    let place_corner = |corner: &DVec2| place(local_plane.to_world(corner.extend(0.0), 0.0)).truncate();

    let outline: Vec<_> = area.shape.outline.iter().map(place_corner).collect();
    let changed_box = ChangedBox::around(&outline);
    let [low, high] = area.heights.map(|height| place(DVec3::ZERO).z + f64::from(height));
    let region =
        Region::new(area.terrain(), outline).with_priority(area.priority()).with_height_range(low, high);
    let region =
        area.shape.holes.iter().fold(region, |region, hole| region.with_hole(hole.iter().map(place_corner)));
    Ok((region, changed_box))
}
