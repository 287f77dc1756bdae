//! Brings the zones up to date in steps: finds their ground, stitches them, and makes their geometry.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::excerpt::Excerpt;
use super::partition::Window;
use super::stitching::Slack;
use super::zone::Zone;
use super::{ChunkedGround, ZoneRules};
use crate::subdivision::{Geometry, place_key};
use crate::terrain::box_tree::{Bounds, BoxTree};
use crate::terrain::ground::ZoneContext;
use crate::terrain::{GeometryBuilder, TerrainError, ZonedGround};

/// By the exact rules, two zones give a point heights that are at most this many welds apart.
const HEIGHT_WELDS: f64 = 16.0;
/// With voxels, each zone simplifies the surface by itself. They stay within this share of the headroom of each other.
const VOXEL_HEIGHT_SHARE: f64 = 1.0 / 3.0;

/// The ground cannot be found zone by zone. Building it whole gives the error or the report that says why.
#[derive(Debug)]
pub(crate) struct NeedsWholeBuild;

struct Finding {
    builder: GeometryBuilder,
    zone: usize,
    fingerprint: u64,
    weld_distance: f64,
}

/// The work that is left. It refers to zones by their place in `windows`.
pub(crate) struct Update {
    rules: ZoneRules,
    windows: Vec<Window>,
    tree: BoxTree<usize>,
    to_find: Vec<usize>,
    finding: Option<Finding>,
    to_stitch: BTreeSet<usize>,
    to_finish: BTreeSet<usize>,
}

impl Update {
    /// `changed` are the boxes of the chunks that have changed since `ground` was last up to date.
    pub(super) fn new(
        ground: &mut ChunkedGround,
        rules: ZoneRules,
        windows: Vec<Window>,
        changed: &[Bounds],
    ) -> Self {
        let flat = |window: &Window| Bounds::around(window.0.map(|corner| corner.extend(0.0)));
        let tree = BoxTree::new(windows.iter().map(flat).zip(0..));
        let is_outdated = |&zone: &usize| {
            let near = windows[zone].column(rules.margin());
            !ground.zones.contains_key(&windows[zone].key()) || changed.iter().any(|it| it.touches(&near))
        };
        let to_find = (0..windows.len()).rev().filter(is_outdated).collect();
        let keys = BTreeSet::from_iter(windows.iter().map(|window| window.key()));
        let mut update = Self {
            rules,
            windows,
            tree,
            to_find,
            finding: None,
            to_stitch: BTreeSet::new(),
            to_finish: BTreeSet::new(),
        };
        for (_, gone) in ground.zones.extract_if(.., |key, _| !keys.contains(key)) {
            update.to_stitch.extend(update.around(gone.rim.window));
            update.to_finish.extend(update.around(gone.rim.window));
        }
        if std::mem::replace(&mut ground.stitch_weld, update.rules.weld_distance)
            != update.rules.weld_distance
        {
            update.to_stitch.extend(0..update.windows.len());
        }
        update
    }

    /// The zones that touch a window, or are that window.
    fn around(&self, window: Window) -> Vec<usize> {
        let (column, mut zones) = (window.column(0.0), Vec::new());
        self.tree.search(|bounds| bounds.touches(&column), |zone| zones.push(zone));
        zones
    }

    /// Does one stage of one zone, or one tile of its voxels. The last step gives the outcome.
    pub fn step(&mut self, ground: &mut ChunkedGround) -> Option<Result<ZonedGround, NeedsWholeBuild>> {
        let outcome = if let Some(finding) = self.finding.take().or_else(|| self.start_finding(ground)) {
            self.find(finding, ground).err().map(Err)
        } else if let Some(zone) = self.to_stitch.pop_first() {
            self.stitch(zone, ground);
            None
        } else if let Some(zone) = self.to_finish.pop_first() {
            self.finish(zone, ground);
            None
        } else {
            Some(ground.zoned(&self.rules).ok_or(NeedsWholeBuild))
        };
        if let Some(Err(NeedsWholeBuild)) = outcome {
            ground.zones.clear();
        }
        outcome
    }

    /// Starts on the next zone whose triangles have changed.
    fn start_finding(&mut self, ground: &ChunkedGround) -> Option<Finding> {
        std::iter::from_fn(|| self.to_find.pop()).find_map(|zone| {
            let (window, rules) = (self.windows[zone], &self.rules);
            let excerpt = Excerpt::near(ground.chunks(), window.column(rules.margin()));
            let fingerprint = excerpt.fingerprint();
            ground.zones.get(&window.key()).is_none_or(|old| old.fingerprint != fingerprint).then(|| {
                let mut part = excerpt.to_ground(rules.settings.has_height, rules.level_rules());
                part.zone = Some(ZoneContext { column: window.column(rules.foot()), metre: rules.metre });
                Finding {
                    builder: part.into_builder(),
                    zone,
                    fingerprint,
                    weld_distance: excerpt.weld_distance(),
                }
            })
        })
    }

    fn find(&mut self, mut finding: Finding, ground: &mut ChunkedGround) -> Result<(), NeedsWholeBuild> {
        let has_flaw = |geometry: &Geometry| geometry.level_report().is_some_and(|it| it.flaw().is_some());
        let found = match finding.builder.step() {
            Some(Ok(geometry)) if !has_flaw(&geometry) => Some(geometry),
            Some(Err(TerrainError::Empty | TerrainError::TooSteep)) => None,
            None if finding.builder.flaw().is_none() => {
                self.finding = Some(finding);
                return Ok(());
            }
            // The way to find the ground is chosen for the whole map, and a flaw calls for that choice.
            _ => return Err(NeedsWholeBuild),
        };
        let window = self.windows[finding.zone];
        let tolerance = self.rules.settings.height_tolerance;
        let zone = Zone::new(found, window, finding.fingerprint, finding.weld_distance, tolerance);
        let older = ground.zones.get(&window.key());
        let differences = older.map(|older| older.rim.differences(&zone.rim, self.rules.weld_distance));
        let is_affected = |&other: &usize| {
            let column = self.windows[other].column(0.0);
            other == finding.zone
                || differences.as_ref().is_none_or(|all| all.iter().any(|it| it.touches(&column)))
        };
        self.to_stitch.extend(self.around(window).into_iter().filter(is_affected));
        ground.zones.insert(window.key(), zone);
        Ok(())
    }

    fn zones_around<'a>(&self, zone: usize, ground: &'a ChunkedGround) -> Vec<&'a Zone> {
        self.around(self.windows[zone]).into_iter().map(|it| &ground.zones[&self.windows[it].key()]).collect()
    }

    fn stitch(&mut self, zone: usize, ground: &mut ChunkedGround) {
        let along = self.rules.weld_distance;
        let height = self
            .rules
            .cell_size()
            .map_or(HEIGHT_WELDS * along, |_| VOXEL_HEIGHT_SHARE * self.rules.headroom());
        let (window, around) = (self.windows[zone], self.zones_around(zone, ground));
        let rims = Vec::from_iter(around.iter().map(|zone| &zone.rim));
        let stitches = ground.zones[&window.key()].rim.stitches(&rims, Slack { along, height });
        let own = ground.zones.get_mut(&window.key()).filter(|own| own.stitches.as_ref() != Some(&stitches));
        if let Some(own) = own {
            own.set_stitches(stitches, self.rules.settings.height_tolerance);
            self.to_finish.extend(self.around(window));
        }
    }

    fn finish(&self, zone: usize, ground: &mut ChunkedGround) {
        let key = self.windows[zone].key();
        let points =
            self.zones_around(zone, ground).into_iter().flat_map(|other| other.needed.iter().copied());
        let needed = FxHashSet::from_iter(
            points.filter(|&point| ground.zones[&key].is_on_border(point)).map(place_key),
        );
        if let Some(own) =
            ground.zones.get_mut(&key).filter(|own| own.finished_with.as_ref() != Some(&needed))
        {
            own.finish(needed, self.rules.settings.height_tolerance);
        }
    }
}
