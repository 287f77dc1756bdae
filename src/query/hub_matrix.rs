//! A cost matrix by hubs: on all cores, or in steps.

use std::sync::Mutex;

use super::look_up::has_draped_costs;
use super::{MapPoint, Route, WeightedMap};
use crate::wavefront::{Line, LinePrice, MatrixScratch, Pace};

/// A direct wave takes about this share of the work of a wave over the whole map, or less.
const DIRECT_WAVES_PER_WHOLE: usize = 16;

type Rows = Vec<Vec<Option<f64>>>;

impl WeightedMap {
    /// Whether a direct wave from every point is less work than a wave over the whole map from each start.
    pub(crate) fn favours_hubs(&self, start_count: usize, goal_count: usize) -> bool {
        self.has_hubs() && goal_count <= start_count.saturating_mul(DIRECT_WAVES_PER_WHOLE)
    }

    /// A function that does one point's share of the matrix between `points`, and returns the rows once all is done.
    /// The map must [favour hubs](Self::favours_hubs).
    #[cfg(any(test, feature = "bevy"))]
    pub(crate) fn hub_matrix_steps(
        &self,
        points: Vec<MapPoint>,
        snap_distance: Option<f64>,
    ) -> impl FnMut() -> Option<Rows> + Send + use<> {
        let (map, pace) = (self.clone(), std::sync::Arc::new(Pace::in_steps()));
        let shared = pace.clone();
        let mut rows = Box::pin(async move { map.hub_matrix([&points; 2], snap_distance, &shared).await });
        move || pace.resume(&mut rows, 1)
    }

    pub(super) async fn hub_matrix(
        &self,
        [starts, goals]: [&[MapPoint]; 2],
        snap_distance: Option<f64>,
        pace: &Pace,
    ) -> Rows {
        let (map, hubs) = (self.searchable(), self.hubs.as_deref().expect("the map favours hubs"));
        let (located, spares) = (Vec::from_iter(self.locate_each(goals, snap_distance)), Mutex::default());
        let locate = |point: MapPoint| self.locate(point, snap_distance);
        let draped_cost = |line: &Line| Route::new(line, &self.view, 0.0, 0, false).cost();
        let price: LinePrice<'_> = if has_draped_costs(&self.view) { Some(&draped_cost) } else { None };
        let from_starts = pace.map_each(&spares, starts.len(), |scratch: &mut MatrixScratch, row| {
            let label = |start| scratch.label_start((map, hubs), start, (&located, goals.len()), price);
            locate(starts[row]).map(label).unwrap_or_default()
        });
        let from_starts = from_starts.await;
        // Where every path can be walked both ways, a point's costs as a start serve it as a goal too. Its lines do not.
        let goal_count =
            if starts == goals && hubs.is_symmetric() && price.is_none() { 0 } else { goals.len() };
        let to_goals = pace.map_each(&spares, goal_count, |scratch, column| {
            locate(goals[column]).map(|goal| scratch.label_goal((map, hubs), goal, price)).unwrap_or_default()
        });
        let to_goals = to_goals.await;
        let goal_label = |column: usize| to_goals.get(column).unwrap_or_else(|| &from_starts[column]);
        let rows = pace.map_each(&spares, starts.len(), |scratch, row| {
            scratch.row((map, hubs), &from_starts[row], (0..goals.len()).map(goal_label), price)
        });
        rows.await
    }
}
