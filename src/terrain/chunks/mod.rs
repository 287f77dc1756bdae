//! Ground made of many meshes, of which only the part near a change is found again.
//!
//! The world is divided into *zones*. A zone's ground is found from the triangles in and near it, and cut to its
//! rectangle. Neighbouring zones are then stitched, so that they have the same edges on their border.

mod chunk;
mod clipping;
mod excerpt;
mod partition;
mod rules;
mod seams;
mod stitching;
#[cfg(test)]
mod tests;
mod update;
mod zone;

use std::collections::BTreeMap;
use std::sync::Arc;

pub(crate) use self::chunk::Chunk;
use self::excerpt::Excerpt;
use self::partition::Partition;
pub(crate) use self::rules::WorldSettings;
use self::rules::ZoneRules;
use self::seams::SeamSplits;
pub(crate) use self::update::Update;
use self::zone::Zone;
use super::box_tree::Bounds;
#[cfg(feature = "bevy")]
use super::hills::CurvedFaces;
use super::level::metre_of;
use super::soup::Soup;
use super::{Ground, ZonedGround};
use crate::subdivision::{Detail, Geometry, LeftOut, LevelInfo, LevelReport};

/// Zones are never stitched more finely than this share of the world's diagonal, whatever the weld distance.
const LEAST_WELD: f64 = 1e-9;

struct Entry {
    given: Arc<Chunk>,
    splits: SeamSplits,
    /// The chunk with its seams closed.
    joined: Arc<Chunk>,
}

#[derive(Default)]
pub(crate) struct ChunkedGround {
    entries: BTreeMap<u64, Entry>,
    /// The boxes of the chunks that have changed since the last update began.
    changed: Vec<Bounds>,
    zones: BTreeMap<[[u64; 2]; 2], Zone>,
    /// The settings and the metre that the zones were found with.
    found_with: Option<(WorldSettings, f64)>,
    stitch_weld: f64,
}

impl ChunkedGround {
    /// Replaces all the chunks. One is unchanged if it has the same id and the same `Arc`.
    pub fn set_chunks(&mut self, chunks: BTreeMap<u64, Arc<Chunk>>) {
        let is_gone =
            |id: &u64, entry: &mut Entry| chunks.get(id).is_none_or(|new| !Arc::ptr_eq(new, &entry.given));
        let mut changed =
            Vec::from_iter(self.entries.extract_if(.., is_gone).map(|(_, entry)| entry.joined.bounds));
        for (id, given) in chunks {
            self.entries.entry(id).or_insert_with(|| {
                changed.push(given.bounds);
                Entry { splits: Vec::new(), joined: Arc::clone(&given), given }
            });
        }
        self.close_seams(&changed);
        self.changed.extend(changed);
    }

    fn close_seams(&mut self, changed: &[Bounds]) {
        let terrain = self.entries.iter().filter(|(_, entry)| !entry.given.outline.is_empty());
        let terrain = Vec::from_iter(terrain.map(|(&id, entry)| (id, Arc::clone(&entry.given))));
        for (id, chunk) in &terrain {
            let near = chunk.bounds.grown(2.0 * chunk.weld_distance);
            let Some(entry) = self.entries.get_mut(id).filter(|_| changed.iter().any(|it| it.touches(&near)))
            else {
                continue;
            };
            let others = terrain.iter().filter(|(other, it)| other != id && it.bounds.touches(&near));
            let splits = seams::find_splits(chunk, &Vec::from_iter(others.map(|(_, other)| &**other)));
            if splits != entry.splits {
                entry.joined = if splits.is_empty() {
                    Arc::clone(chunk)
                } else {
                    Arc::new(seams::with_splits(chunk, &splits))
                };
                entry.splits = splits;
                self.changed.push(chunk.bounds);
            }
        }
    }

    fn chunks(&self) -> impl Iterator<Item = &Chunk> {
        self.entries.values().map(|entry| &*entry.joined)
    }

    /// Whether heightfields cover more ground than all the other meshes do.
    pub fn is_mostly_heightfields(&self) -> bool {
        let parts = self.chunks().flat_map(|chunk| &chunk.parts);
        parts
            .map(|part| if part.heightfield.is_some() { part.footprint } else { -part.footprint })
            .sum::<f64>()
            > 0.0
    }

    #[cfg(feature = "bevy")]
    pub fn has_closed_seams(&self) -> bool {
        self.entries.values().any(|entry| !entry.splits.is_empty())
    }

    /// All the chunks as one ground, with their seams closed.
    pub fn whole(&self, settings: &WorldSettings) -> Ground {
        let ground =
            Excerpt::whole(self.chunks()).to_ground(settings.has_height, settings.level_rules.clone());
        ground.with_height_tolerance(settings.height_tolerance)
    }

    /// Frees the zones, for a world that is to be built whole.
    pub fn drop_zones(&mut self) {
        self.zones.clear();
        self.changed.clear();
    }

    /// Begins to redo the zones near the changes. Returns `None` if the world is too small to divide, or the settings
    /// are not valid. The update must be run to its end.
    pub fn update(&mut self, settings: WorldSettings) -> Option<Update> {
        let diagonal =
            Bounds::around(self.chunks().flat_map(|it| [it.bounds.min, it.bounds.max])).size().length();
        let metre =
            metre_of(diagonal, self.chunks().map(|it| it.shortest_edge).fold(f64::INFINITY, f64::min));
        let weld = self.chunks().map(|chunk| chunk.weld_distance).fold(LEAST_WELD * diagonal, f64::max);
        let weld_distance = f64::from_bits(((weld.to_bits() >> 52) + 1) << 52);
        let rules = ZoneRules { settings, metre, weld_distance };
        let is_valid = rules.settings.level_rules.iter().all(|it| it.validate().is_ok())
            && (0.0..f64::INFINITY).contains(&rules.settings.height_tolerance)
            && rules.margin() > 0.0;
        let is_simplified = rules.cell_size().is_some() || rules.settings.height_tolerance > 0.0;
        let partition = Partition { margin: rules.margin(), cell_size: rules.cell_size(), is_simplified };
        let windows =
            is_valid.then(|| partition.zones(&Vec::from_iter(self.chunks().flat_map(|it| &it.parts))));
        let (changed, found_with) =
            (std::mem::take(&mut self.changed), Some((rules.settings.clone(), metre)));
        let windows = windows.filter(|windows| windows.len() > 1);
        if windows.is_none() || self.found_with != found_with {
            self.drop_zones();
        }
        self.found_with = found_with;
        Some(Update::new(self, rules, windows?, &changed))
    }

    /// As [`Geometry::suggested_height_tolerance`], for all the zones.
    #[cfg(feature = "bevy")]
    pub fn suggested_height_tolerance(&self) -> Option<f64> {
        self.zones
            .values()
            .map(|zone| zone.curved)
            .fold(CurvedFaces::default(), CurvedFaces::plus)
            .suggested_tolerance()
    }

    /// The finished zones, unless none has any ground.
    fn zoned(&self, rules: &ZoneRules) -> Option<ZonedGround> {
        let finished =
            || self.zones.values().filter_map(|zone| Some((zone.geometry.as_ref()?, zone.rim.window.0)));
        let mut summary = Soup::default().into_geometry_like(finished().next()?.0);
        let details =
            Vec::from_iter(finished().filter_map(|(zone, window)| Some((zone.detail.as_deref()?, window))));
        (summary.detail, summary.repairs) = (Detail::of_tiles(&details).map(Arc::new), BTreeMap::new());
        for (kind, count) in finished().flat_map(|(zone, _)| &zone.repairs) {
            *summary.repairs.entry(kind).or_default() += count;
        }
        let reports = finished().filter_map(|(zone, _)| Geometry::level_report(zone));
        let left_out = reports.map(|report| report.left_out).fold(LeftOut::default(), LeftOut::plus);
        summary.level = summary.level.map(|level| {
            Arc::new(LevelInfo {
                report: rules.explained(LevelReport { left_out, ..level.report }),
                ..*level
            })
        });
        let zones = finished().map(|(zone, _)| Arc::clone(zone)).collect();
        Some(ZonedGround { zones, summary: Arc::new(summary), weld_distance: rules.weld_distance })
    }
}
