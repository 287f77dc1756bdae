//! Asking for a cost field, and running its wave in steps.

use std::fmt;

use super::budget::allowance;
use super::field::FieldState;
use super::request::validate_snap;
use super::{CostField, MapPoint, MovementRange, RouteError, WeightedMap};
use crate::pool::Pooled;
use crate::wavefront::{Memory, SearchDirection, Wave};

/// Where a [`CostField`] spreads from, and how far.
#[derive(Clone, Debug, PartialEq)]
pub struct FieldRequest {
    origins: Vec<MapPoint>,
    flow: SearchDirection,
    budget: f64,
    snap_distance: Option<f64>,
}

impl FieldRequest {
    /// Asks for the cost from every point to the cheapest of `goals`. Goals off the map are passed over.
    pub fn to_goals(goals: impl IntoIterator<Item = impl Into<MapPoint>>) -> Self {
        let origins = goals.into_iter().map(Into::into).collect();
        Self { origins, flow: SearchDirection::FromGoal, budget: f64::INFINITY, snap_distance: None }
    }

    /// Asks for the cost from `start` to every point. One-way links make that differ from the cost back.
    pub fn from_start(start: impl Into<MapPoint>) -> Self {
        Self { flow: SearchDirection::FromStart, ..Self::to_goals([start]) }
    }

    /// Stops the wave at this cost, so that a small field on a huge map is cheap.
    ///
    /// A point that costs exactly the budget is within it, whatever the rounding.
    #[must_use]
    pub fn with_budget(self, budget: f64) -> Self {
        Self { budget, ..self }
    }

    /// As [`RouteRequest::with_snap_distance`](super::RouteRequest::with_snap_distance), for every point that the field is given.
    #[must_use]
    pub fn with_snap_distance(self, distance: f64) -> Self {
        Self { snap_distance: Some(distance), ..self }
    }

    fn validate(&self) -> Result<(), RouteError> {
        validate_snap(self.snap_distance)?;
        if self.budget.is_nan() || self.budget < 0.0 {
            Err(RouteError::InvalidBudget)
        } else if !self.origins.iter().all(MapPoint::is_finite) {
            Err(RouteError::NotFinite)
        } else if self.origins.is_empty() {
            Err(RouteError::NoGoal)
        } else {
            Ok(())
        }
    }
}

/// Makes a [`CostField`] in resumable steps. Dropping it cancels the work.
pub struct FieldBuilder(FieldState);

impl FieldBuilder {
    /// Does about `work` more units of work, as counted by [`Search::step`](super::Search::step). Returns
    /// whether the wave has finished.
    pub fn step(&mut self, work: usize) -> bool {
        Wave { map: self.0.map.searchable(), memory: &mut self.0.memory }.advance(work)
    }

    /// Does whatever work is left.
    pub fn finish(mut self) -> CostField {
        self.step(usize::MAX);
        self.0.memory.index_field();
        CostField::new(self.0)
    }
}

impl fmt::Debug for FieldBuilder {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("FieldBuilder").field("map", &self.0.map).finish_non_exhaustive()
    }
}

impl WeightedMap {
    /// Computes a cost field. It runs one wave over the map, and keeps the result for every point.
    ///
    /// # Errors
    ///
    /// If the request is not valid, or none of its points is on the map.
    pub fn field(&self, request: &FieldRequest) -> Result<CostField, RouteError> {
        Ok(self.field_builder(request)?.finish())
    }

    /// Makes a field a step at a time.
    ///
    /// # Errors
    ///
    /// As for [`field`](Self::field).
    pub fn field_builder(&self, request: &FieldRequest) -> Result<FieldBuilder, RouteError> {
        request.validate()?;
        let &FieldRequest { flow, budget, snap_distance, .. } = request;
        let origins = Vec::from_iter(self.locate_each(&request.origins, snap_distance));
        if origins.is_empty() {
            return Err(if flow == SearchDirection::FromGoal {
                RouteError::GoalOffMap
            } else {
                RouteError::StartOffMap
            });
        }
        let mut memory = Pooled::<Memory>::default();
        Wave { map: self.searchable(), memory: &mut memory }.begin_field(&origins, flow, allowance(budget));
        Ok(FieldBuilder(FieldState { map: self.clone(), memory, flow, budget, snap_distance }))
    }

    /// Everything that can be reached from `start` for at most `budget`.
    ///
    /// # Errors
    ///
    /// If the start is off the map or not finite, or the budget is negative or NaN.
    pub fn range(&self, start: impl Into<MapPoint>, budget: f64) -> Result<MovementRange, RouteError> {
        self.field(&FieldRequest::from_start(start).with_budget(budget))?.range(budget)
    }
}
