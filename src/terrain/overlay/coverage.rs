//! Tracks which shapes cover a point as it moves across their edges, and so which terrain is visible there.

use std::collections::BTreeMap;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::subdivision::TerrainId;
use crate::terrain::names::TerrainNames;

/// An outline or a hole: a set of edges that closes up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct RingId(u32);

/// Where a shape lies in the stack. The order of the fields is the order of precedence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::terrain) struct Layer {
    role: Role,
    priority: i32,
    terrain: TerrainId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Role {
    Ground,
    Area,
    /// It ties with whatever is under it, so the dearer of the two counts.
    Minimum,
}

impl Layer {
    pub fn ground(terrain: TerrainId) -> Self {
        Self { role: Role::Ground, priority: 0, terrain }
    }

    pub fn area(terrain: TerrainId) -> Self {
        Self { role: Role::Area, priority: 0, terrain }
    }

    pub fn minimum(terrain: TerrainId) -> Self {
        Self { role: Role::Minimum, priority: 0, terrain }
    }

    pub fn with_priority(self, priority: i32) -> Self {
        Self { priority, ..self }
    }
}

struct Ring {
    shape: usize,
    is_hole: bool,
    winding: i32,
}

struct Shape<L> {
    layer: L,
    /// The number of reasons why the shape does not cover the point: one if the point is outside the outline,
    /// plus one for each hole that it is in.
    exclusions: i32,
}

/// The shapes that cover a moving point. The point starts outside every shape.
pub(in crate::terrain) struct Coverage<L> {
    rings: Vec<Ring>,
    shapes: Vec<Shape<L>>,
    shared_rings: FxHashMap<L, RingId>,
    /// How many shapes of each layer cover the point; never zero.
    covering: BTreeMap<L, i32>,
}

impl<L: Copy + Ord + Hash> Coverage<L> {
    pub(super) fn new() -> Self {
        Self {
            rings: Vec::new(),
            shapes: Vec::new(),
            shared_rings: FxHashMap::default(),
            covering: BTreeMap::new(),
        }
    }

    pub(super) fn add_outline(&mut self, layer: L) -> RingId {
        self.shapes.push(Shape { layer, exclusions: 1 });
        self.add_ring(false)
    }

    /// Adds a hole to the last outline.
    pub(super) fn add_hole(&mut self) -> RingId {
        self.add_ring(true)
    }

    /// The ring that all of a layer's individually added edges share, so that opposite edges within it
    /// cancel.
    pub(super) fn shared_ring(&mut self, layer: L) -> RingId {
        if let Some(&ring) = self.shared_rings.get(&layer) {
            return ring;
        }
        let ring = self.add_outline(layer);
        self.shared_rings.insert(layer, ring);
        ring
    }

    fn add_ring(&mut self, is_hole: bool) -> RingId {
        self.rings.push(Ring { shape: self.shapes.len() - 1, is_hole, winding: 0 });
        RingId(self.rings.len() as u32 - 1)
    }

    /// Moves the point across an edge of `ring`, which adds `change` to the ring's winding number.
    pub(super) fn wind(&mut self, ring: RingId, change: i32) {
        let ring = &mut self.rings[ring.0 as usize];
        let shape = &mut self.shapes[ring.shape];
        let excludes = |winding: i32| i32::from((winding != 0) == ring.is_hole);
        let covered = shape.exclusions == 0;
        shape.exclusions += excludes(ring.winding + change) - excludes(ring.winding);
        ring.winding += change;
        if covered != (shape.exclusions == 0) {
            let count = self.covering.entry(shape.layer).or_default();
            *count += if covered { -1 } else { 1 };
            if *count == 0 {
                self.covering.remove(&shape.layer);
            }
        }
    }

    pub(super) fn layer_of(&self, ring: RingId) -> L {
        self.shapes[self.rings[ring.0 as usize].shape].layer
    }

    /// The layers that cover the point, least first.
    pub fn layers(&self) -> impl DoubleEndedIterator<Item = L> {
        self.covering.keys().copied()
    }
}

impl Coverage<Layer> {
    /// The terrain at the point, if there is ground there.
    pub fn terrain(&self, names: &mut TerrainNames) -> Option<TerrainId> {
        self.covering.keys().next().filter(|lowest| lowest.role == Role::Ground)?;
        let downwards = self.covering.keys().rev();
        let top = downwards.clone().find(|layer| layer.role != Role::Minimum)?;
        let tied = downwards.take_while(|layer| (layer.role, layer.priority) >= (top.role, top.priority));
        let tied = tied.filter(|&layer| layer != top);
        Some(tied.fold(top.terrain, |terrain, layer| names.tie(terrain, layer.terrain)))
    }
}
