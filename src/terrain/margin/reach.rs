//! Which panels each wall's margin lies on.
//!
//! A margin spreads from its wall's panel across the seams that it touches, so it never jumps to another
//! floor. Only the stretch of the margin that is near a seam continues beyond that seam. This keeps a ramp's
//! margin off the road beneath the ramp.

use rustc_hash::{FxHashMap, FxHashSet};

use super::prism::{GREATEST_REACH, Prism, Sizes};
use super::wall::{Stretch, Wall};
use crate::terrain::box_tree::Bounds;
use crate::terrain::edit::{Layout, PanelId};

/// How far a margin continues along its wall from where it crosses a seam, in radii. This is the margin's
/// full width, with an allowance for its arcs.
const SPREAD: f64 = 2.1;
const WHOLE: Stretch = [f64::NEG_INFINITY, f64::INFINITY];

/// The walls of one tile.
#[derive(Debug, Default)]
pub(super) struct TileWalls {
    pub walls: Vec<Wall>,
    /// Each panel that a margin lies on, with the wall's index and the stretch of the wall. Sorted by panel.
    reaches: Vec<(PanelId, u32, Stretch)>,
}

impl TileWalls {
    pub fn new(mut walls: Vec<Wall>, layout: &Layout, sizes: Sizes) -> Self {
        let (mut reaches, mut reached) = (Vec::new(), FxHashMap::default());
        for (index, wall) in (0..).zip(&walls) {
            spread(wall, layout, sizes, &mut reached);
            reaches.extend(reached.drain().map(|(panel, stretch)| (panel, index, stretch)));
        }
        reaches.sort_unstable_by_key(|&(panel, wall, _)| (panel, wall));
        reaches.shrink_to_fit();
        walls.shrink_to_fit();
        Self { walls, reaches }
    }

    pub fn reaching(&self, panel: PanelId) -> impl Iterator<Item = (&Wall, Stretch)> {
        let from = &self.reaches[self.reaches.partition_point(|&(other, ..)| other < panel)..];
        from.iter()
            .take_while(move |&&(other, ..)| other == panel)
            .map(|&(_, wall, stretch)| (&self.walls[wall as usize], stretch))
    }

    pub fn reached(&self) -> Vec<PanelId> {
        self.reaches.iter().map(|&(panel, ..)| panel).collect()
    }

    /// The panels under the margins of the walls that `other` does not have.
    pub fn reached_beyond(&self, other: &Self) -> impl Iterator<Item = PanelId> {
        let theirs: FxHashSet<_> = other.walls.iter().map(Wall::key).collect();
        let is_own: Vec<_> = self.walls.iter().map(|wall| !theirs.contains(&wall.key())).collect();
        self.reaches.iter().filter(move |&&(_, wall, _)| is_own[wall as usize]).map(|&(panel, ..)| panel)
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.walls[..]) + size_of_val(&self.reaches[..])
    }
}

/// Fills `reached` with the panels that a wall's margin lies on, each with the stretch of the wall whose
/// margin lies there.
fn spread(wall: &Wall, layout: &Layout, sizes: Sizes, reached: &mut FxHashMap<PanelId, Stretch>) {
    reached.insert(wall.panel, WHOLE);
    if layout.seams(wall.panel).is_empty() {
        return;
    }
    let prisms: Vec<_> = Prism::all_of(wall, sizes).collect();
    let near = surroundings(Bounds::around(wall.ends), sizes);
    let distance = |point| wall.direction().dot(point - wall.ends[0]);
    let (length, spread) = (distance(wall.ends[1]), SPREAD * sizes.radius + sizes.bend);
    let mut pending = vec![wall.panel];
    while let Some(panel) = pending.pop() {
        let [first, last] = reached[&panel];
        for &seam in
            layout.seams(panel).iter().filter(|&&seam| Bounds::around(layout.ends(seam)).touches(&near))
        {
            let crossed =
                prisms.iter().filter_map(|prism| prism.part_of(layout.ends(seam), sizes.bend)).flatten();
            let [start, end] = crossed
                .map(distance)
                .fold([WHOLE[1], WHOLE[0]], |[start, end], at| [start.min(at), end.max(at)]);
            if start > end || start > last || end < first {
                continue;
            }
            // Leave the stretch unbounded past an end of the wall, where a limit would only cut off the arc.
            let start = if start - spread > 0.0 { start - spread } else { WHOLE[0] }.max(first);
            let end = if end + spread < length { end + spread } else { WHOLE[1] }.min(last);
            let (beyond, _) = layout.beyond(seam);
            let known = reached.entry(beyond).or_insert([WHOLE[1], WHOLE[0]]);
            if start < known[0] || end > known[1] {
                *known = [start.min(known[0]), end.max(known[1])];
                pending.push(beyond);
            }
        }
    }
}

/// A box round the margins of all the walls within `bounds`.
pub(super) fn surroundings(bounds: Bounds, sizes: Sizes) -> Bounds {
    bounds.grown(GREATEST_REACH * sizes.radius + 2.0 * sizes.step + sizes.overlap + sizes.bend)
}
