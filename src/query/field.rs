//! The exact cost of every point, from one wave.

use std::fmt;
use std::sync::{Arc, Mutex};

use glam::DVec3;

use super::budget::allowance;
use super::look_up::{FoundPath, look_up};
use super::{MapPoint, MovementRange, Route, RouteError, WeightedMap};
use crate::pool::{Pooled, Reusable};
use crate::subdivision::Located;
use crate::wavefront::{Field, Memory, SearchDirection};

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

/// The cheapest route between some goals, or a start, and every point of a map, from one wave.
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
///
/// # Large open ground
///
/// On fine, open ground, such as a large heightfield, the wavefront would outgrow the map. The field is then
/// *compact*: it keeps only the cost of each vertex. It is as exact, but each look-up is a short search that those
/// costs steer, and a [range](Self::range) under the field's own budget runs a new wave.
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
        self.look_up(point.into(), |path| path.cost())
    }

    /// The unit vector in which the [route](Self::route) for `point` sets off; zero if it has no length.
    ///
    /// # Errors
    ///
    /// As for [`cost`](Self::cost).
    pub fn direction(&self, point: impl Into<MapPoint>) -> Result<DVec3, RouteError> {
        self.look_up(point.into(), |path| path.direction())
    }

    /// The route from `point` to the cheapest goal; or, if the field spreads from a start, from there to `point`.
    ///
    /// # Errors
    ///
    /// As for [`cost`](Self::cost).
    pub fn route(&self, point: impl Into<MapPoint>) -> Result<Route, RouteError> {
        self.look_up(point.into(), |path| path.route())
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
        if budget >= self.0.budget || !self.0.memory.is_compacted() {
            return Ok(MovementRange::new(self.wave(), budget.min(self.0.budget)));
        }
        // A compact field has kept only the bundles at the rim of its own budget.
        let mut memory = Pooled::<Memory>::default();
        self.wave().begin_again(&mut memory, allowance(budget)).advance(usize::MAX);
        memory.index_field();
        Ok(MovementRange::new(Field { memory: &memory, ..self.wave() }, budget))
    }

    pub(super) fn wave(&self) -> Field<'_> {
        Field { map: self.0.map.searchable(), memory: &self.0.memory }
    }

    pub(super) fn budget(&self) -> f64 {
        self.0.budget
    }

    /// The cost for a picture of the field. It never searches or drapes, so it may be a little off.
    pub(crate) fn rough_cost(&self, point: impl Into<MapPoint>) -> Option<f64> {
        if !self.0.memory.is_compacted() {
            return self.look_up(point.into(), |path| path.searched_cost()).ok();
        }
        let cost = self.wave().interpolated_cost(self.locate(point.into()).ok()?);
        (cost.is_finite() && cost <= allowance(self.0.budget)).then_some(cost)
    }

    fn locate(&self, point: MapPoint) -> Result<Located, RouteError> {
        let FieldState { map, flow, snap_distance, .. } = &*self.0;
        if !point.is_finite() {
            return Err(RouteError::NotFinite);
        }
        let off_map =
            if *flow == SearchDirection::FromGoal { RouteError::StartOffMap } else { RouteError::GoalOffMap };
        map.locate(point, *snap_distance).ok_or(off_map)
    }

    fn look_up<T>(&self, point: MapPoint, read: impl FnOnce(FoundPath<'_>) -> T) -> Result<T, RouteError> {
        let (wave, end, budget) = (self.wave(), self.locate(point)?, self.0.budget);
        let if_within_budget =
            |path: FoundPath<'_>| (path.searched_cost() <= allowance(budget)).then(|| read(path));
        look_up(wave, end, |tracer| wave.ending(end, tracer), if_within_budget).ok_or(if budget.is_finite() {
            RouteError::OverBudget
        } else {
            RouteError::Unreachable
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
