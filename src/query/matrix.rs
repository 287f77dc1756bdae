//! The costs between many points. Each row of the matrix takes one wave.

use super::{MapPoint, RouteError, WeightedMap};
use crate::parallel::map_on_all_cores;
use crate::wavefront::{Memory, Wave};

impl WeightedMap {
    /// The cost from each of `starts` (a row) to each of `goals`, on all cores.
    ///
    /// A cost is `None` if there is no route, or either point is off the map.
    ///
    /// # Errors
    ///
    /// If a coordinate is not finite.
    pub fn cost_matrix(
        &self,
        starts: &[MapPoint],
        goals: &[MapPoint],
    ) -> Result<Vec<Vec<Option<f64>>>, RouteError> {
        if !starts.iter().chain(goals).all(MapPoint::is_finite) {
            return Err(RouteError::NotFinite);
        }
        let located = self.locate_each(goals, None).collect::<Vec<_>>();
        Ok(map_on_all_cores(starts.len(), |memory: &mut Memory, row| {
            let Some(start) = self.locate(starts[row], None) else { return vec![None; goals.len()] };
            let mut wave = Wave { map: self.searchable(), memory };
            wave.begin_every_goal(start, &located, goals.len());
            wave.advance(usize::MAX);
            wave.goal_costs().iter().map(|&cost| cost.is_finite().then_some(cost)).collect()
        }))
    }
}
