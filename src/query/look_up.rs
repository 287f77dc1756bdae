//! Reads the path to one point out of a finished wave, for fields and matrices.

use std::cell::RefCell;

use glam::DVec3;

use super::Route;
use crate::subdivision::{Located, View};
use crate::wavefront::{BestArrival, Field, Line, Map, Memory, Tracer, Wave, first_direction};

thread_local! {
    static SCRATCH: RefCell<(Tracer, Memory)> = RefCell::default();
}

/// A path that has been found but not yet traced back.
pub(super) struct FoundPath<'a> {
    /// The wave that found it.
    wave: Field<'a>,
    arrival: BestArrival,
    /// Where the path ends, if `wave` is the one that was asked about and not a search that it steered.
    end: Option<DVec3>,
    tracer: &'a mut Tracer,
}

/// Finds the cheapest path between `end` and the origins of `wave`, and hands it to `read`.
///
/// `recorded` gives the path from the wave's own records. If the wave has dropped those, a search does.
pub(super) fn look_up<T>(
    wave: Field<'_>,
    end: Located,
    recorded: impl FnOnce(&mut Tracer) -> Option<BestArrival>,
    read: impl FnOnce(FoundPath<'_>) -> Option<T>,
) -> Option<T> {
    SCRATCH.with_borrow_mut(|(tracer, memory)| {
        if !wave.memory.is_compacted() {
            return read(FoundPath { wave, arrival: recorded(tracer)?, end: Some(end.position), tracer });
        }
        let map = Map { landmarks: None, guide: Some(wave.memory), ..wave.map };
        let mut search = Wave { map, memory };
        search.begin_look_up(end);
        search.advance(usize::MAX);
        read(FoundPath { arrival: search.best_arrival()?, wave: Field { map, memory }, end: None, tracer })
    })
}

/// Whether costs are those of paths draped over the real hills, and so differ from the wave's own.
pub(super) fn has_draped_costs(view: &View) -> bool {
    view.detail().is_some_and(|detail| !detail.is_of_voxels())
}

impl FoundPath<'_> {
    /// The cost on the surface that was searched.
    pub fn searched_cost(&self) -> f64 {
        self.arrival.cost
    }

    pub fn cost(self) -> f64 {
        if has_draped_costs(self.wave.map.view) { self.route().cost() } else { self.arrival.cost }
    }

    pub fn direction(mut self) -> DVec3 {
        match self.end {
            Some(end) => self.wave.direction(self.arrival, end, self.tracer),
            None => first_direction(self.trace().0),
        }
    }

    pub fn route(mut self) -> Route {
        let (view, cost) = (self.wave.map.view, self.arrival.cost);
        let (line, goal_index) = self.trace();
        Route::new(line, view, cost, goal_index, false)
    }

    fn trace(&mut self) -> (&Line, usize) {
        match self.end {
            Some(end) => self.wave.trace(self.arrival, end, self.tracer),
            None => self.tracer.trace_best(self.wave.map, self.wave.memory).expect("the search found a path"),
        }
    }
}
