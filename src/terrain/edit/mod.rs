//! Ground whose areas come, go and move, at a cost that depends on what is near them.
//!
//! The unpainted ground is laid out once in tiles of flat panels. A panel's triangles depend only on the
//! areas that lie on it now, so an edit redoes a few panels, and nothing builds up over many edits.

mod base;
mod cutting;
mod frame;
mod layout;
mod painting;
mod pieces;
mod projection;
mod snapshot;
mod tile_mesh;
mod tiled_mesh;
mod tiling;
mod zones;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

pub(super) use self::frame::PanelFrame;
pub(super) use self::layout::{Layout, PanelId};
use self::painting::{Edit, Painting};
pub(super) use self::pieces::Pieces;
pub use self::snapshot::GroundSnapshot;
pub(crate) use self::tiled_mesh::TiledMesh;
pub(super) use self::tiled_mesh::{Cuts, Recut};
pub(crate) use self::zones::ZonedGround;
use super::names::TerrainNames;
use super::region::in_order_of_place;
use super::tolerance::Tolerance;
use super::{Region, TerrainError};
use crate::subdivision::Geometry;

/// A geometry with areas that are added, moved and removed by id.
///
/// They lie over any areas that the geometry was built with. Among themselves, they follow the rules of
/// [`Ground::with_area`](crate::Ground::with_area).
///
/// ```
/// use bevy_weighted_path::{CostTable, EditableGround, Ground, Region, RouteRequest, WeightedMap};
///
/// let mut ground = EditableGround::new(Ground::grid([('.', "grass")], ["....."], 1.0).build()?);
/// let costs = CostTable::new().with("grass", 1.0).blocked("door");
/// let open = WeightedMap::from_snapshot(&ground.build()?, &costs, 0.25)?;
///
/// ground.set_area(7, Region::new("door", [[2.0, 0.0], [3.0, 0.0], [3.0, 1.0], [2.0, 1.0]]))?;
/// let shut = open.updated(&ground.build()?)?;
///
/// let request = RouteRequest::new([0.5, 0.5], [4.5, 0.5]);
/// assert!(open.route(&request).is_ok() && shut.route(&request).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct EditableGround {
    base: Arc<Geometry>,
    /// The faces, if the ground is in zones. `base` is then only their summary.
    zoned: Option<ZonedGround>,
    has_new_zones: bool,
    weld_distance: Option<f64>,
    areas: BTreeMap<u64, Arc<Region>>,
    /// Each area that has been edited since the last build, as it was then.
    edited: BTreeMap<u64, Option<Arc<Region>>>,
    built: Option<(Painting, GroundSnapshot)>,
}

impl EditableGround {
    /// The geometry with no areas yet.
    pub fn new(geometry: impl Into<Arc<Geometry>>) -> Self {
        let base = geometry.into();
        Self {
            base,
            zoned: None,
            has_new_zones: false,
            weld_distance: None,
            areas: BTreeMap::new(),
            edited: BTreeMap::new(),
            built: None,
        }
    }

    /// Sets the widest crack between areas that is closed, as
    /// [`Ground::with_weld_distance`](crate::Ground::with_weld_distance) does.
    #[must_use]
    pub fn with_weld_distance(self, distance: f64) -> Self {
        Self { weld_distance: Some(distance), built: None, ..self }
    }

    /// Adds an area, in place of any that has this id. It takes effect at the next [`build`](Self::build).
    ///
    /// # Errors
    /// If the area is malformed. Nothing then changes.
    pub fn set_area(&mut self, id: u64, area: Region) -> Result<(), TerrainError> {
        area.validate("area", id as usize)?;
        let area = area.with_heights_widened(self.height_error());
        let before = self.areas.insert(id, Arc::new(area));
        self.edited.entry(id).or_insert(before);
        Ok(())
    }

    /// How far the faces may be above or below the real surface.
    pub(crate) fn height_error(&self) -> f64 {
        self.base.detail.as_ref().map_or(0.0, |detail| detail.reach)
    }

    /// Puts zones in place of the ground under the areas. If it was in zones already, only those that differ are
    /// redone.
    #[cfg(any(feature = "bevy", test))]
    pub(crate) fn set_zones(&mut self, zoned: ZonedGround) {
        if self.zoned.as_ref().is_none_or(|old| old.weld_distance != zoned.weld_distance) {
            self.built = None;
        }
        (self.base, self.zoned, self.has_new_zones) = (Arc::clone(&zoned.summary), Some(zoned), true);
    }

    /// Removes an area at the next [`build`](Self::build), and says whether there was one.
    pub fn remove_area(&mut self, id: u64) -> bool {
        let Some(before) = self.areas.remove(&id) else { return false };
        self.edited.entry(id).or_insert(Some(before));
        true
    }

    /// The ground as it now stands. Only what lies near the edits since the last build is redone.
    ///
    /// # Errors
    /// If the weld distance is not valid, or the areas cannot be cut apart. The edits then stay pending.
    pub fn build(&mut self) -> Result<GroundSnapshot, TerrainError> {
        let (painting, snapshot) = match &self.built {
            Some(built) => self.build_on(built)?,
            None => self.build_afresh()?,
        };
        self.edited.clear();
        self.has_new_zones = false;
        self.built = Some((painting, snapshot.clone()));
        Ok(snapshot)
    }

    fn build_on(
        &self,
        built: &(Painting, GroundSnapshot),
    ) -> Result<(Painting, GroundSnapshot), TerrainError> {
        let edits: Vec<_> = (self.edited.iter())
            .map(|(&id, before)| Edit { id, before: before.as_ref(), after: self.areas.get(&id) })
            .filter(|edit| edit.before != edit.after)
            .collect();
        if edits.is_empty() && !self.has_new_zones {
            return Ok(built.clone());
        }
        let mut names = built.1.names().clone();
        let layout = match self.zoned.as_ref().filter(|_| self.has_new_zones) {
            Some(zoned) => Arc::new(built.0.mesh.layout().with_zones(zoned, &self.all_areas(), &mut names)),
            None => Arc::clone(built.0.mesh.layout()),
        };
        if layout.is_mostly_free() {
            return self.build_afresh();
        }
        let painting = built.0.with(&layout, &edits, &self.areas, &mut names)?;
        if painting.is_overgrown() { self.build_afresh() } else { Ok(with_snapshot(painting, names)) }
    }

    fn all_areas(&self) -> Vec<&Region> {
        self.areas.values().map(|area| &**area).collect()
    }

    fn build_afresh(&self) -> Result<(Painting, GroundSnapshot), TerrainError> {
        if let Some(distance) =
            self.weld_distance.filter(|distance| !(distance.is_finite() && *distance >= 0.0))
        {
            return Err(TerrainError::InvalidWeldDistance(distance));
        }
        let mut names = snapshot::names_of(&self.base);
        let layout = match &self.zoned {
            Some(zoned) => Layout::of_zones(zoned, &self.all_areas(), &mut names),
            None => {
                let tolerance = layout::tolerance_of(&self.base, self.weld_distance);
                tiling::lay_out(Arc::clone(&self.base), tolerance, &self.all_areas())
            }
        };
        let edits: Vec<_> =
            self.areas.iter().map(|(&id, area)| Edit { id, before: None, after: Some(area) }).collect();
        Ok(with_snapshot(Painting::new(layout, &edits, &mut names)?, names))
    }
}

/// The geometry with valid areas cut into it for good.
pub(super) fn with_areas(
    geometry: Geometry,
    areas: &[Region],
    tolerance: Tolerance,
) -> Result<Geometry, TerrainError> {
    if areas.is_empty() {
        return Ok(geometry);
    }
    let mut ground = EditableGround::new(geometry).with_weld_distance(tolerance.weld);
    (0..).zip(in_order_of_place(areas)).try_for_each(|(id, area)| ground.set_area(id, area.clone()))?;
    let snapshot = ground.build()?;
    Ok(snapshot.mesh().to_geometry(snapshot.names()))
}

fn with_snapshot(painting: Painting, names: TerrainNames) -> (Painting, GroundSnapshot) {
    let snapshot = GroundSnapshot::new(painting.mesh.clone(), names);
    (painting, snapshot)
}

impl fmt::Debug for EditableGround {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("EditableGround")
            .field("areas", &self.areas.len())
            .field("pending_edits", &self.edited.len())
            .finish_non_exhaustive()
    }
}
