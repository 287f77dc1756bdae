//! Tries an area on a copy of a map, to see what it would cut off.

use std::sync::{Arc, OnceLock};

use bevy::prelude::*;

use super::area_layer::{SPARE_AREA_IDS, region_of};
use super::{MapError, Subdivision};
use crate::plugin::TerrainArea;
use crate::plugin::space::affine;
use crate::{BuildError, EditableGround, WeightedMap};

/// The editable ground that a map was made from.
pub(super) struct TrialGround {
    ground: Arc<EditableGround>,
    /// That ground in tiles, and its map. A map with no areas has no tiles until the first trial.
    tiled: OnceLock<Result<(EditableGround, WeightedMap), BuildError>>,
}

impl TrialGround {
    pub(super) fn new(ground: Arc<EditableGround>) -> Self {
        Self { ground, tiled: OnceLock::new() }
    }
}

impl Subdivision {
    /// Whether `area`, if it were spawned with this world `transform`, would part any of these pairs of points:
    /// that is, whether a pair [is connected](Self::is_connected) now and would then not be.
    ///
    /// The map does not change. The work is that of one edit, and is done at once on this thread. It allows
    /// for this map's radius and links, so ask the map of the [agents](super::Subdivisions::for_agent) that must
    /// get through. It knows nothing of an area that was spawned since the map was built, so wait until the map
    /// [is up to date](super::Subdivisions::is_up_to_date).
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_weighted_path::prelude::*;
    /// fn can_build(map: &Subdivision, site: Vec3, gate: Vec3, keep: Vec3) -> bool {
    ///     let tower = TerrainArea::new("wall", Rectangle::new(2.0, 2.0));
    ///     map.is_walkable(site) && map.would_block(&tower, Transform::from_translation(site), [(gate, keep)]) == Ok(false)
    /// }
    /// ```
    ///
    /// # Errors
    ///
    /// If the area or its transform is malformed, or its terrain has no cost.
    pub fn would_block(
        &self,
        area: &TerrainArea,
        transform: Transform,
        pairs: impl IntoIterator<Item = (Vec3, Vec3)>,
    ) -> Result<bool, MapError> {
        let tiled = self.trial_ground.tiled.get_or_init(|| {
            let mut ground = EditableGround::clone(&self.trial_ground.ground);
            let map = self.ground.updated(&ground.build()?)?;
            Ok((ground, map))
        });
        let (mut ground, map) = tiled.clone().map_err(MapError::general)?;
        let to_map = self.space.localize(affine(&transform));
        let (region, _) = region_of(area, to_map, self.space.plane).map_err(MapError::general)?;
        let snapshot = ground.set_area(SPARE_AREA_IDS, region).and_then(|()| ground.build());
        let map = map.updated(&snapshot.map_err(MapError::general)?).map_err(MapError::general)?;
        let map = map.with_links(self.links.iter().map(|link| link.link)).map_err(MapError::general)?;
        Ok(pairs.into_iter().any(|(from, to)| {
            let ends = [from, to].map(|end| self.to_core(end).into());
            self.is_connected(from, to) && !map.is_connected_within(ends, self.snap())
        }))
    }
}
