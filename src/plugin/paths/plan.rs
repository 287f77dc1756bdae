//! The life of one entity's goal: its states, and every transition between them.
//!
//! `docs/architecture.md` has the diagram. Other files read a [`Plan`], and change it only through these methods.

use bevy::math::DVec3;
use bevy::prelude::*;

use super::queues::{QueueFlags, Urgency};
use super::searcher::SearchHandle;
use super::walk::{Cursor, Ending, Walk};
use super::{PathAgent, PathGoal, PathStatus};
use crate::plugin::maps::{AssignedKind, Frame, KindId};

/// A moving target is searched for again once it has moved by this share of its distance.
const TARGET_DRIFT: f64 = 0.1;
/// A target that has not moved for this many seconds has stopped, and is searched for exactly.
const TARGET_REST: f64 = 0.25;

/// Everything that an answer depends on, apart from the goal itself.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct SearchInputs {
    pub(super) revision: u64,
    /// Whether the map includes every change that was made before the goal was set. Until it does, no failure
    /// is reported, so that a game can open a door and send an agent through it in one frame.
    pub(super) has_settled: bool,
    pub(super) is_partial_allowed: bool,
    pub(super) from: DVec3,
    /// Where the goal's entity is, if it has one.
    pub(super) target: Option<DVec3>,
}

/// A search that has been submitted, and whose answer has not been taken yet.
pub(super) struct PendingSearch {
    pub(super) inputs: SearchInputs,
    pub(super) handle: SearchHandle,
    /// The place on the current walk that the search starts from.
    pub(super) anchor: Option<Cursor>,
    pub(super) submitted_at: f64,
}

/// How far the plugin has got with taking up the entity's [`PathGoal`].
#[derive(Default)]
enum GoalState {
    #[default]
    None,
    /// Seen, and waiting its turn to be queued for a search.
    Noted(PathGoal),
    /// Queued or answered. `since` is when it was first queued.
    Active { goal: PathGoal, since: Frame },
    /// The game has replaced an active goal. The old walk continues until the new goal is noted.
    Overwritten { since: Frame },
}

#[derive(Default)]
enum SearchState {
    /// Nothing has been asked, or the answer was of no use.
    #[default]
    Unasked,
    Running(PendingSearch),
    /// The search has finished, with a path or with a failure.
    Answered(SearchInputs),
    /// The agent arrived by its old path before the search finished, so these inputs have not been answered.
    Cancelled(SearchInputs),
}

/// Tracks the entity that a goal refers to.
#[derive(Clone, Copy, Default)]
struct TargetTracking {
    /// Where the target was when the current path was searched for.
    planned: Option<DVec3>,
    /// Where the target was last seen.
    latest: Option<DVec3>,
    /// When the target last moved, in seconds.
    moved_at: f64,
}

/// The state of one entity's goal, of the search for it, and of the walk along the resulting path.
#[derive(Component, Default)]
#[require(AssignedKind)]
pub(crate) struct Plan {
    kind: KindId,
    goal: GoalState,
    search: SearchState,
    /// `None` while the agent stands and waits.
    walk: Option<Walk>,
    /// Whether the entity should have a [`WeightedPath`](crate::WeightedPath).
    shows_path: bool,
    has_reported_failure: bool,
    /// The seconds that the last answer took.
    latency: f64,
    /// How far short of its goal the walk was made to stop.
    stop_distance: f32,
    tracking: TargetTracking,
    /// The entity's entries in the work queues.
    pub(super) queue_flags: QueueFlags,
}

/// The transitions.
impl Plan {
    /// The game has set a new goal, or removed it.
    pub(super) fn restart(&mut self, goal: Option<PathGoal>) {
        self.abandon();
        (self.goal, self.tracking) =
            (goal.map_or(GoalState::None, GoalState::Noted), TargetTracking::default());
        (self.shows_path, self.has_reported_failure) = (false, false);
    }

    /// Records that the game has written a goal that has not been processed yet. The goal then counts as new,
    /// even if the game writes the old one back.
    pub(super) fn mark_overwritten(&mut self) {
        self.goal = self.active_since().map_or(GoalState::None, |since| GoalState::Overwritten { since });
    }

    /// Makes a noted goal active. Returns false if there is no noted goal, as when it is active already.
    pub(super) fn activate(&mut self, now: Frame) -> bool {
        let GoalState::Noted(goal) = &self.goal else { return false };
        self.goal = GoalState::Active { goal: goal.clone(), since: now };
        true
    }

    /// Sets the kind of agent. Returns whether the change made an active goal lose its path.
    pub(super) fn change_kind(&mut self, kind: KindId) -> bool {
        let loses_path = std::mem::replace(&mut self.kind, kind) != kind && self.active_since().is_some();
        if loses_path {
            self.abandon();
        }
        loses_path
    }

    pub(super) fn start_search(&mut self, pending: PendingSearch) {
        self.search = SearchState::Running(pending);
    }

    /// Takes the running search if it has finished, and marks it as answered.
    pub(super) fn take_answer(&mut self) -> Option<PendingSearch> {
        let answered = self.last_inputs().filter(|_| self.has_answer()).map(SearchState::Answered)?;
        match std::mem::replace(&mut self.search, answered) {
            SearchState::Running(pending) => Some(pending),
            _ => None,
        }
    }

    /// Notes how long an answer took, in seconds.
    pub(super) fn note_latency(&mut self, latency: f64) {
        self.latency = latency;
    }

    /// Cancels any search, and forgets what was asked, so that it is asked again.
    pub(super) fn forget_search(&mut self) {
        self.search = SearchState::Unasked;
    }

    /// Records that the search with these inputs found a path.
    pub(super) fn note_success(&mut self, inputs: SearchInputs, agent: Option<&PathAgent>) {
        self.tracking.planned = inputs.target;
        self.stop_distance = agent.map_or(0.0, |agent| agent.stop_distance);
        self.has_reported_failure = false;
    }

    pub(super) fn start_walk(&mut self, walk: Walk) {
        (self.walk, self.shows_path) = (Some(walk), true);
    }

    /// Drops the path, for the reason in `status`. Returns whether that is a failure that has not been
    /// reported yet.
    pub(super) fn lose_path(&mut self, status: PathStatus) -> bool {
        (self.walk, self.shows_path) = (self.walk.take().and_then(Walk::abandoned), false);
        status.is_failure() && !std::mem::replace(&mut self.has_reported_failure, true)
    }

    /// Drops the search and the path, but for the rest of a link that is being crossed.
    pub(super) fn abandon(&mut self) {
        (self.search, self.walk) = (SearchState::Unasked, self.walk.take().and_then(Walk::abandoned));
    }

    /// Drops the search and the path, wherever the agent is.
    pub(crate) fn halt(&mut self) {
        (self.search, self.walk) = (SearchState::Unasked, None);
    }

    /// Ends a walk that has not led to the goal. A search that is under way goes on.
    pub(crate) fn stand_and_wait(&mut self) {
        self.walk = None;
        if !self.is_searching() {
            self.forget_search();
        }
    }

    pub(crate) fn arrive(&mut self) {
        (self.walk, self.queue_flags.rank) = (None, None);
        if let SearchState::Running(pending) = &self.search {
            self.search = SearchState::Cancelled(pending.inputs);
        }
    }

    /// Notes where the goal's entity is at this time.
    pub(super) fn track_target(&mut self, target: Option<DVec3>, clock: f64) {
        if std::mem::replace(&mut self.tracking.latest, target) != target {
            self.tracking.moved_at = clock;
        }
    }

    /// The walk, for moving the agent along it or checking it against a new map.
    pub(crate) fn walk_mut(&mut self) -> Option<&mut Walk> {
        self.walk.as_mut()
    }
}

/// Queries on the state.
impl Plan {
    pub(crate) fn kind(&self) -> KindId {
        self.kind
    }

    pub(crate) fn walk(&self) -> Option<&Walk> {
        self.walk.as_ref()
    }

    pub(super) fn shows_path(&self) -> bool {
        self.shows_path
    }

    pub(crate) fn latency(&self) -> f64 {
        self.latency
    }

    pub(crate) fn stop_distance(&self) -> f32 {
        self.stop_distance
    }

    /// Whether the game has written a goal that the plan is not for.
    pub(crate) fn is_new_goal(&self, written: &PathGoal) -> bool {
        match &self.goal {
            GoalState::Noted(goal) | GoalState::Active { goal, .. } => !goal.is_same_as(written),
            GoalState::None | GoalState::Overwritten { .. } => true,
        }
    }

    pub(super) fn active_since(&self) -> Option<Frame> {
        match self.goal {
            GoalState::Active { since, .. } | GoalState::Overwritten { since } => Some(since),
            GoalState::None | GoalState::Noted(_) => None,
        }
    }

    pub(super) fn last_inputs(&self) -> Option<SearchInputs> {
        match self.search {
            SearchState::Running(PendingSearch { inputs, .. })
            | SearchState::Answered(inputs)
            | SearchState::Cancelled(inputs) => Some(inputs),
            SearchState::Unasked => None,
        }
    }

    /// Whether the latest search, running or answered, used this revision of the map. With `None`, whether
    /// there has been no search.
    pub(super) fn has_asked(&self, revision: Option<u64>) -> bool {
        !matches!(self.search, SearchState::Cancelled(_))
            && self.last_inputs().map(|inputs| inputs.revision) == revision
    }

    pub(crate) fn is_searching(&self) -> bool {
        matches!(self.search, SearchState::Running(_))
    }

    pub(super) fn has_answer(&self) -> bool {
        matches!(&self.search, SearchState::Running(pending) if pending.handle.answer().is_some())
    }

    /// Whether there is a goal, and no search for it under way.
    pub(crate) fn can_search(&self) -> bool {
        self.active_since().is_some() && !self.is_searching()
    }

    #[cfg(feature = "inspector")]
    pub(crate) fn is_queued(&self) -> bool {
        self.queue_flags.rank.is_some() || self.queue_flags.has_changed_goal
    }

    pub(crate) fn is_on_link(&self) -> bool {
        self.walk.as_ref().is_some_and(Walk::is_on_link)
    }

    /// The status of an entity that has a path.
    pub(crate) fn progress(&self, agent: Option<&PathAgent>) -> Option<PathStatus> {
        let walk = self.walk.as_ref()?;
        Some(match agent {
            Some(_) if walk.is_with_game() => PathStatus::AtLink,
            Some(agent) if agent.paused => PathStatus::Paused,
            _ if walk.ending == Ending::Nearby => PathStatus::Partial,
            Some(_) => PathStatus::Moving,
            None => PathStatus::Found,
        })
    }

    /// How urgently a new search is needed, if at all, given the current inputs `now` and the time `clock`.
    pub(super) fn urgency(
        &self,
        now: SearchInputs,
        status: PathStatus,
        slack: f64,
        clock: f64,
    ) -> Option<Urgency> {
        // A search on an old map is not restarted, or none would finish on a map that changes every frame.
        if self.is_searching() || self.is_on_link() {
            return None;
        }
        let Some(asked) = self.last_inputs() else { return Some(Urgency::Needed) };
        let is_new_map = !self.has_asked(Some(now.revision));
        if self.walk.is_none() && !status.has_arrived() {
            return (is_new_map || asked != now).then_some(Urgency::Needed);
        }
        let has_target_stopped = clock - self.tracking.moved_at >= TARGET_REST && !status.has_arrived();
        let allowed_drift = match now.target {
            Some(target) if !has_target_stopped => slack.max(TARGET_DRIFT * target.distance(now.from)),
            _ => 0.0,
        };
        if self.target_drift() > allowed_drift
            || asked.is_partial_allowed != now.is_partial_allowed
            || self.walk.as_ref().is_some_and(|walk| walk.needs_replan)
        {
            return Some(Urgency::Needed);
        }
        (is_new_map && status != PathStatus::Arrived).then_some(Urgency::Refresh)
    }

    /// How far the goal's entity is from where the path leads.
    pub(crate) fn target_drift(&self) -> f64 {
        self.tracking.planned.zip(self.tracking.latest).map_or(0.0, |(then, now)| then.distance(now))
    }
}
