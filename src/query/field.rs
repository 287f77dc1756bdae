//! The exact cost of every point, from one wave.

use std::cell::RefCell;
use std::fmt;
use std::sync::{Arc, Mutex};

use glam::DVec3;

use super::budget::allowance;
use super::{MapPoint, MovementRange, Route, RouteError, WeightedMap};
use crate::pool::{Pooled, Reusable};
use crate::wavefront::{BestArrival, Field, Memory, SearchDirection, Tracer};

thread_local! {
    static TRACER: RefCell<Tracer> = RefCell::default();
}

impl Reusable for Memory {
    fn pool() -> &'static Mutex<Vec<Self>> {
        static POOL: Mutex<Vec<Memory>> = Mutex::new(Vec::new());
        &POOL
    }

    fn take_reusable(&mut self) -> Self {
        self.take_labels()
    }
}

/// A field's wave, with the map that it runs on and the settings of its request.
pub(super) struct FieldState {
    pub map: WeightedMap,
    pub memory: Pooled<Memory>,
    pub flow: SearchDirection,
    pub budget: f64,
    pub snap_distance: Option<f64>,
}

/// The cheapest route between some goals, or a start, and every point of a map, with no further search.
///
/// A field stores the search's wavefront, not a grid of samples, so it is as exact as a route. A clone shares
/// its data.
///
/// ```
/// use bevy_weighted_path::{CostTable, DVec3, FieldRequest, Ground, WeightedMap};
///
/// let ground = Ground::grid([('.', "grass"), ('~', "mud")], ["..~~.."], 1.0);
/// let map = WeightedMap::new(ground.build()?, &CostTable::new().with("grass", 1.0).with("mud", 4.0))?;
/// let field = map.field(&FieldRequest::to_goals([[0.5, 0.5], [5.5, 0.5]]))?;
///
/// assert!((field.cost([3.5, 0.5])? - 3.5).abs() < 1e-9);
/// assert!(field.direction([3.5, 0.5])?.abs_diff_eq(DVec3::X, 1e-6));
/// assert_eq!(field.route([3.5, 0.5])?.goal_index(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct CostField(Arc<FieldState>);

impl CostField {
    pub(super) fn new(state: FieldState) -> Self {
        Self(Arc::new(state))
    }

    /// The map that the field covers.
    pub fn map(&self) -> &WeightedMap {
        &self.0.map
    }

    /// The cost of the [route](Self::route) for `point`.
    ///
    /// # Errors
    ///
    /// If the point is off the map or not finite, or has no route within the field's budget.
    pub fn cost(&self, point: impl Into<MapPoint>) -> Result<f64, RouteError> {
        self.look_up(point.into(), |ending, _, _| ending.cost)
    }

    /// The unit vector in which the [route](Self::route) for `point` sets off; zero if it has no length.
    ///
    /// # Errors
    ///
    /// As for [`cost`](Self::cost).
    pub fn direction(&self, point: impl Into<MapPoint>) -> Result<DVec3, RouteError> {
        self.look_up(point.into(), |ending, end, tracer| self.wave().direction(ending, end, tracer))
    }

    /// The route from `point` to the cheapest goal; or, if the field spreads from a start, from there to `point`.
    ///
    /// # Errors
    ///
    /// As for [`cost`](Self::cost).
    pub fn route(&self, point: impl Into<MapPoint>) -> Result<Route, RouteError> {
        self.look_up(point.into(), |ending, end, tracer| {
            let (line, goal_index) = self.wave().trace(ending, end, tracer);
            Route::new(line, &self.0.map.view, ending.cost, goal_index, false)
        })
    }

    /// The ground whose cost is at most `budget`, or the field's own budget if that is less.
    ///
    /// # Errors
    ///
    /// If the budget is negative or NaN.
    pub fn range(&self, budget: f64) -> Result<MovementRange, RouteError> {
        if budget.is_nan() || budget < 0.0 {
            return Err(RouteError::InvalidBudget);
        }
        Ok(MovementRange::new(self.wave(), budget.min(self.0.budget)))
    }

    pub(super) fn wave(&self) -> Field<'_> {
        Field { map: self.0.map.searchable(), memory: &self.0.memory }
    }

    fn look_up<T>(
        &self,
        point: MapPoint,
        read: impl FnOnce(BestArrival, DVec3, &mut Tracer) -> T,
    ) -> Result<T, RouteError> {
        let FieldState { map, flow, budget, snap_distance, .. } = &*self.0;
        if !point.is_finite() {
            return Err(RouteError::NotFinite);
        }
        let off_map =
            if *flow == SearchDirection::FromGoal { RouteError::StartOffMap } else { RouteError::GoalOffMap };
        let end = map.locate(point, *snap_distance).ok_or(off_map)?;
        let no_route = if budget.is_finite() { RouteError::OverBudget } else { RouteError::Unreachable };
        TRACER.with_borrow_mut(|tracer| {
            let ending = self.wave().ending(end, tracer).filter(|ending| ending.cost <= allowance(*budget));
            Ok(read(ending.ok_or(no_route)?, end.position, tracer))
        })
    }
}

impl fmt::Debug for CostField {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("CostField")
            .field("map", &self.0.map)
            .field("budget", &self.0.budget)
            .finish_non_exhaustive()
    }
}
