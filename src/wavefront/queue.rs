//! The priority queue of bundles, vertices and links. The least key comes first.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::bundle::Bundle;
use super::links::DirectedLinkId;
use crate::subdivision::VertexId;

#[derive(Clone, Copy, Debug)]
pub(super) enum Event {
    Bundle { slot: u32 },
    Vertex(VertexId),
    Link(DirectedLinkId),
}

/// Ordered so that a max-heap yields the least key.
#[derive(Clone, Copy, Debug)]
pub(super) struct Keyed<T> {
    pub key: OrderedFloat<f64>,
    pub item: T,
}

impl<T> Ord for Keyed<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        // Keys are never negative, so their bit patterns have the same order as their values and compare
        // faster.
        other.key.to_bits().cmp(&self.key.to_bits())
    }
}

impl<T> PartialOrd for Keyed<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Keyed<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T> Eq for Keyed<T> {}

#[derive(Debug, Default)]
pub(super) struct Queue {
    heap: BinaryHeap<Keyed<Event>>,
    /// The next event to pop, if [`Self::push_before_pop`] has already taken it off the heap.
    next: Option<Keyed<Event>>,
    bundles: Vec<Bundle>,
    /// Slots of `bundles` to use again while they are still in the cache.
    free: Vec<u32>,
}

impl Queue {
    pub fn clear(&mut self) {
        self.heap.clear();
        self.next = None;
        self.bundles.clear();
        self.free.clear();
    }

    /// Infinite if the queue is empty.
    pub fn least_key(&self) -> f64 {
        self.next.as_ref().or(self.heap.peek()).map_or(f64::INFINITY, |entry| entry.key.0)
    }

    pub fn push_vertex(&mut self, key: f64, vertex: VertexId) {
        self.heap.push(Keyed { key: OrderedFloat(key), item: Event::Vertex(vertex) });
    }

    pub fn push_link(&mut self, key: f64, directed_link: DirectedLinkId) {
        self.heap.push(Keyed { key: OrderedFloat(key), item: Event::Link(directed_link) });
    }

    #[inline(always)]
    pub fn push_bundle(&mut self, key: f64, bundle: &Bundle) {
        let item = self.store(bundle);
        self.heap.push(Keyed { key: OrderedFloat(key), item });
    }

    /// Queues a bundle whose key is above the least key. Nothing else may be pushed before the next pop.
    ///
    /// The bundle replaces the top of the heap and usually sifts down only a little. A separate push and pop
    /// would each traverse the heap's whole depth.
    #[inline(always)]
    pub fn push_before_pop(&mut self, key: f64, bundle: &Bundle) {
        let entry = Keyed { key: OrderedFloat(key), item: self.store(bundle) };
        self.next = Some(self.heap.peek_mut().map_or(entry, |mut top| std::mem::replace(&mut *top, entry)));
    }

    #[inline(always)]
    fn store(&mut self, bundle: &Bundle) -> Event {
        let slot = if let Some(slot) = self.free.pop() {
            self.bundles[slot as usize] = *bundle;
            slot
        } else {
            self.bundles.push(*bundle);
            self.bundles.len() as u32 - 1
        };
        Event::Bundle { slot }
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<Event> {
        Some(self.next.take().or_else(|| self.heap.pop())?.item)
    }

    /// Every bundle that is waiting, in no order.
    pub fn bundles_mut(&mut self) -> impl Iterator<Item = &mut Bundle> {
        let mut is_free = vec![false; self.bundles.len()];
        self.free.iter().for_each(|&slot| is_free[slot as usize] = true);
        self.bundles.iter_mut().zip(is_free).filter_map(|(bundle, is_free)| (!is_free).then_some(bundle))
    }

    /// The bundle that a popped event names.
    #[inline(always)]
    pub fn take_bundle(&mut self, slot: u32) -> Bundle {
        self.free.push(slot);
        self.bundles[slot as usize]
    }
}
