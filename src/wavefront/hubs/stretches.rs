//! The direct paths between pivots, with their points, so that a route is put together without tracing a ray.

use glam::DVec3;

use super::pivots::{PivotId, Pivots};
use crate::subdivision::index_type;
use crate::wavefront::line::Line;
use crate::wavefront::links::DirectedLinkId;
use crate::wavefront::wave::Map;

index_type!(
    /// A stretch and a direction along it. The links come first, so a link's hop is its `DirectedLinkId`.
    Hop
);

impl Hop {
    pub const NONE: Self = Self(u32::MAX);

    pub fn forward(stretch: usize) -> Self {
        Self::new(2 * stretch)
    }

    pub fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }

    pub fn stretch(self) -> usize {
        self.index() / 2
    }

    fn is_backward(self) -> bool {
        self.0 & 1 == 1
    }

    /// The same direction along another stretch.
    pub fn along(self, stretch: usize) -> Self {
        Self::new(2 * stretch + usize::from(self.is_backward()))
    }

    pub fn link(self, map: Map<'_>) -> Option<DirectedLinkId> {
        (self.index() < map.links.directed_count()).then(|| DirectedLinkId::new(self.index()))
    }
}

/// A point of a stretch between its ends, and the weight from there on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Turn {
    pub position: DVec3,
    pub weight: f64,
}

#[derive(Clone, Copy, Debug)]
struct Stretch {
    ends: [PivotId; 2],
    /// Its range of `Stretches::turns`.
    turns: [u32; 2],
    first_weight: f64,
}

#[derive(Debug, Default)]
pub(super) struct Stretches {
    list: Vec<Stretch>,
    turns: Vec<Turn>,
}

impl Stretches {
    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn push(&mut self, ends: [PivotId; 2], first_weight: f64, turns: impl IntoIterator<Item = Turn>) {
        let first = self.turns.len() as u32;
        self.turns.extend(turns);
        self.list.push(Stretch { ends, turns: [first, self.turns.len() as u32], first_weight });
    }

    pub fn push_copy(&mut self, other: &Self, stretch: usize) {
        let stretch = &other.list[stretch];
        self.push(stretch.ends, stretch.first_weight, other.turns_of(stretch).iter().copied());
    }

    fn turns_of(&self, stretch: &Stretch) -> &[Turn] {
        &self.turns[stretch.turns[0] as usize..stretch.turns[1] as usize]
    }

    /// The pivot that `hop` leads to.
    #[inline(always)]
    pub fn end(&self, hop: Hop) -> PivotId {
        self.list[hop.stretch()].ends[usize::from(!hop.is_backward())]
    }

    /// Extends `line` back from the pivot at which `hop` starts to the one that it leads to.
    pub fn prepend_to(&self, line: &mut Line, hop: Hop, pivots: &Pivots, map: Map<'_>) {
        let end = pivots.get(self.end(hop)).located(map).position;
        if let Some(link) = hop.link(map).map(|link| map.links.link(link)) {
            return line.prepend_jump(end, link.link, link.cost);
        }
        let stretch = &self.list[hop.stretch()];
        let (turns, mut weight) = (self.turns_of(stretch), stretch.first_weight);
        if hop.is_backward() {
            turns.iter().rev().for_each(|turn| line.prepend(turn.position, turn.weight));
        } else {
            for turn in turns {
                line.prepend(turn.position, std::mem::replace(&mut weight, turn.weight));
            }
        }
        line.prepend_exactly(end, weight);
    }

    pub fn shrink_to_fit(&mut self) {
        self.list.shrink_to_fit();
        self.turns.shrink_to_fit();
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.list[..]) + size_of_val(&self.turns[..])
    }
}
