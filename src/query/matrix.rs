//! The costs between many points. Each row takes one wave, or with hubs each point takes a small one.

use super::look_up::{has_draped_costs, look_up};
use super::{MapPoint, RouteError, WeightedMap};
use crate::parallel::map_on_all_cores;
use crate::wavefront::{Field, GoalLabels, Memory, Wave};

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
        if let Some(hubs) = self.hubs.as_ref().filter(|_| self.favours_hubs(starts.len(), goals.len())) {
            let labels = GoalLabels::new(self.searchable(), hubs, &located);
            return Ok(map_on_all_cores(
                starts.len(),
                |(memory, hub_costs): &mut (Memory, Vec<f64>), row| {
                    let Some(start) = self.locate(starts[row], None) else { return vec![None; goals.len()] };
                    labels.row(Wave { map: self.searchable(), memory }, start, goals.len(), hub_costs)
                },
            ));
        }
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

    /// Whether a small wave from every point is less work than a wave over the whole map from each start.
    fn favours_hubs(&self, start_count: usize, goal_count: usize) -> bool {
        !has_draped_costs(&self.view)
            && goal_count <= start_count.saturating_mul(self.view.faces.len() / 100 + 1)
    }
}
