//! The costs between many points. Without hubs, each row takes one wave.

use super::look_up::{has_draped_costs, look_up};
use super::{MapPoint, RouteError, WeightedMap};
use crate::parallel::map_on_all_cores;
use crate::wavefront::{Field, Memory, Pace, Wave};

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
        if self.favours_hubs(starts.len(), goals.len()) {
            let pace = Pace::on_all_cores();
            return Ok(pace.complete(self.hub_matrix([starts, goals], None, &pace)));
        }
        let located = self.locate_each(goals, None).collect::<Vec<_>>();
        Ok(map_on_all_cores(starts.len(), |memory: &mut Memory, row| {
            let Some(start) = self.locate(starts[row], None) else { return vec![None; goals.len()] };
            let mut wave = Wave { map: self.searchable(), memory };
            wave.begin_every_goal(start, &located, goals.len());
            wave.advance(usize::MAX);
            let arrivals = wave.goal_arrivals();
            let mut costs = Vec::from_iter(arrivals.iter().map(|arrival| arrival.map(|it| it.cost)));
            if has_draped_costs(&self.view) {
                let field = Field { map: wave.map, memory: wave.memory };
                for &(index, goal) in located.iter().filter(|&&(index, _)| arrivals[index].is_some()) {
                    costs[index] = look_up(field, goal, |_| arrivals[index], |path| Some(path.cost()));
                }
            }
            costs
        }))
    }
}
