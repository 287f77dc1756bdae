//! Follows labels from pivot to pivot, to find the stretches that make up a path through a hub.

use super::Hubs;
use super::stretches::Hop;
use crate::wavefront::direct::Pivot;
use crate::wavefront::links::SearchDirection;

/// The pivots that one end of a path reaches directly, with their costs.
type Reached<'a> = &'a [(Pivot, f64)];

impl Hubs {
    /// Lists the hops of the cheapest path through `hub`, from its last pivot back to its first, since a line is
    /// built backward. Returns the places of the first and the last in their lists.
    pub(super) fn hops_through(
        &self,
        hub: usize,
        [start, goal]: [Reached<'_>; 2],
        hops: &mut Vec<Hop>,
    ) -> [usize; 2] {
        hops.clear();
        let last = self.add_hops(hub, goal, SearchDirection::FromGoal, hops);
        let middle = hops.len();
        let first = self.add_hops(hub, start, SearchDirection::FromStart, hops);
        hops[middle..].reverse();
        hops[middle..].iter_mut().for_each(|hop| *hop = hop.reversed());
        [first, last]
    }

    /// Finds the pivot by which one end reaches `hub` most cheaply, and adds the hops from there to the hub.
    fn add_hops(&self, hub: usize, pivots: Reached<'_>, flow: SearchDirection, hops: &mut Vec<Hop>) -> usize {
        let by_way_of = |(place, &(pivot, cost)): (usize, &(Pivot, f64))| {
            let (rest, hop) = self.label(self.pivots.id(pivot), flow).find(hub)?;
            Some((cost + rest, place, hop))
        };
        let cheapest = pivots.iter().enumerate().filter_map(by_way_of).min_by(|a, b| a.0.total_cmp(&b.0));
        let (_, place, mut hop) = cheapest.expect("some pivot's label gave the hub its cost");
        while hop != Hop::NONE {
            hops.push(hop);
            hop = self.label(self.stretches.end(hop), flow).find(hub).expect("a hop leads to its hub").1;
        }
        place
    }
}
