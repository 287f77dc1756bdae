//! The storage of hub labels.

use super::pivots::PivotId;
use super::stretches::Hop;

const HUB_BITS: u32 = 20;
/// Every pivot is a hub, and its rank must fit in an [`Entry`].
pub(super) const MOST_PIVOTS: usize = 1 << HUB_BITS;
const HUB_MASK: u64 = MOST_PIVOTS as u64 - 1;

/// A hub's rank and the cost to it. The rank takes the place of the cost's last bits, which rounds the cost down
/// by at most 2.4e-10 of itself.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry(u64);

impl Entry {
    pub fn new(hub: usize, cost: f64) -> Self {
        Self(cost.to_bits() & !HUB_MASK | hub as u64)
    }

    #[inline(always)]
    pub fn hub(self) -> usize {
        (self.0 & HUB_MASK) as usize
    }

    #[inline(always)]
    pub fn cost(self) -> f64 {
        f64::from_bits(self.0 & !HUB_MASK)
    }
}

/// One pivot's hubs, in order of rank.
#[derive(Clone, Copy)]
pub(super) struct Label<'a> {
    pub entries: &'a [Entry],
    /// The first hop toward each hub. The pivot that it leads to has that hub too.
    hops: &'a [Hop],
}

impl Label<'_> {
    /// The cost of `hub` and the first hop toward it, which is [`Hop::NONE`] at the hub itself.
    #[inline]
    pub fn find(self, hub: usize) -> Option<(f64, Hop)> {
        let index = self.entries.binary_search_by_key(&hub, |entry| entry.hub()).ok()?;
        Some((self.entries[index].cost(), self.hops[index]))
    }
}

/// Every pivot's label, end to end.
#[derive(Debug)]
pub(super) struct HubLabels {
    starts: Vec<u32>,
    entries: Vec<Entry>,
    pub hops: Vec<Hop>,
}

impl HubLabels {
    const BYTES_PER_ENTRY: usize = size_of::<Entry>() + size_of::<Hop>();

    /// How many entries fit in `bytes`.
    pub fn capacity_of(bytes: usize) -> usize {
        (bytes / Self::BYTES_PER_ENTRY).min(u32::MAX as usize)
    }

    pub fn with_capacity(pivot_count: usize, entry_count: usize) -> Self {
        let mut starts = Vec::with_capacity(pivot_count + 1);
        starts.push(0);
        Self { starts, entries: Vec::with_capacity(entry_count), hops: Vec::with_capacity(entry_count) }
    }

    /// Adds the next pivot's label.
    pub fn push(&mut self, entries: &[Entry], hops: &[Hop]) {
        self.entries.extend_from_slice(entries);
        self.hops.extend_from_slice(hops);
        self.starts.push(self.entries.len() as u32);
    }

    #[inline(always)]
    pub fn of(&self, pivot: PivotId) -> Label<'_> {
        let range = self.starts[pivot.index()] as usize..self.starts[pivot.index() + 1] as usize;
        Label { entries: &self.entries[range.clone()], hops: &self.hops[range] }
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.starts[..]) + self.entries.len() * Self::BYTES_PER_ENTRY
    }
}
