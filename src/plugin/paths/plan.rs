//! The life of one entity's goal: its states, and every transition between them.
//!
//! `docs/architecture.md` has the diagram. Other files read a [`Plan`], and change it only through these methods.

use bevy::math::DVec3;
use bevy::prelude::*;

use super::queues::{QueueFlags, Urgency};
use super::searcher::Ticket;
use super::walk::{Cursor, Ending, Walk};
use super::{PathAgent, PathGoal, PathStatus};
use crate::plugin::maps::{AssignedKind, Frame, KindId};

/// A moving target is searched for again once it has moved by this share of its distance.
const TARGET_DRIFT: f64 = 0.1;
/// A target that has not moved for this many seconds has stopped, and is searched for exactly.
const TARGET_REST: f64 = 0.25;

/// Everything that an answer depends on, apart from the goal itself.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Question {
    pub(super) revision: u64,
    /// Whether the map has taken up the changes that came before the goal. Until then a failure is
    /// held back, so that a game can open a door and send an agent through it in one frame.
    pub(super) has_settled: bool,
    pub(super) is_partial_allowed: bool,
    pub(super) from: DVec3,
    /// Where the goal's entity is, if it has one.
    pub(super) target: Option<DVec3>,
}

/// A search that has been ordered.
pub(super) struct Pending {
    pub(super) question: Question,
    pub(super) ticket: Ticket,
    /// The place on the current walk that it starts from.
    pub(super) anchor: Option<Cursor>,
    pub(super) ordered_at: f64,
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
    /// The game has written another goal over an active one. The old walk goes on until that is noted.
    Overwritten { since: Frame },
}

#[derive(Default)]
enum SearchState {
    /// Nothing has been asked, or the answer was of no use.
    #[default]
    Unasked,
    Running(Pending),
    /// With a path or with a failure.
    Answered(Question),
    /// The agent arrived by its old path before the answer came, so the question is still open.
    Cancelled(Question),
}

/// A goal's entity, as it was for the current path and as it is now.
#[derive(Clone, Copy, Default)]
struct Chase {
    planned: Option<DVec3>,
    latest: Option<DVec3>,
    moved_at: f64,
}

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
    chase: Chase,
    /// Only the queues read it.
    pub(super) queue_flags: QueueFlags,
}

/// The transitions.
impl Plan {
    /// The game has set a new goal, or removed it.
    pub(super) fn restart(&mut self, goal: Option<PathGoal>) {
        self.abandon();
        (self.goal, self.chase) = (goal.map_or(GoalState::None, GoalState::Noted), Chase::default());
        (self.shows_path, self.has_reported_failure) = (false, false);
    }

    /// The game has written a goal that cannot be noted yet. It stays new even if the old one is written back.
    pub(super) fn mark_overwritten(&mut self) {
        self.goal = self.active_since().map_or(GoalState::None, |since| GoalState::Overwritten { since });
    }

    /// A noted goal's turn has come. False if the goal was active already.
    pub(super) fn activate(&mut self, now: Frame) -> bool {
        let GoalState::Noted(goal) = &self.goal else { return false };
        self.goal = GoalState::Active { goal: goal.clone(), since: now };
        true
    }

    /// Returns whether that has cost an active goal its path.
    pub(super) fn change_kind(&mut self, kind: KindId) -> bool {
        let loses_path = std::mem::replace(&mut self.kind, kind) != kind && self.active_since().is_some();
        if loses_path {
            self.abandon();
        }
        loses_path
    }

    pub(super) fn start_search(&mut self, pending: Pending) {
        self.search = SearchState::Running(pending);
    }

    /// The search, if it has its answer.
    pub(super) fn take_answer(&mut self) -> Option<Pending> {
        let answered = self.last_question().filter(|_| self.has_answer()).map(SearchState::Answered)?;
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

    /// The answer to `question` was a path.
    pub(super) fn note_success(&mut self, question: Question, agent: Option<&PathAgent>) {
        self.chase.planned = question.target;
        self.stop_distance = agent.map_or(0.0, |agent| agent.stop_distance);
        self.has_reported_failure = false;
    }

    pub(super) fn start_walk(&mut self, walk: Walk) {
        (self.walk, self.shows_path) = (Some(walk), true);
    }

    /// There is no path, for the reason in `status`. Returns whether that is a failure that the game has yet to hear of.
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
            self.search = SearchState::Cancelled(pending.question);
        }
    }

    /// Notes where the goal's entity is at this time.
    pub(super) fn track_target(&mut self, target: Option<DVec3>, clock: f64) {
        if std::mem::replace(&mut self.chase.latest, target) != target {
            self.chase.moved_at = clock;
        }
    }

    /// For moving along it.
    pub(crate) fn walk_mut(&mut self) -> Option<&mut Walk> {
        self.walk.as_mut()
    }
}

/// What the states mean.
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

    pub(super) fn last_question(&self) -> Option<Question> {
        match self.search {
            SearchState::Running(Pending { question, .. })
            | SearchState::Answered(question)
            | SearchState::Cancelled(question) => Some(question),
            SearchState::Unasked => None,
        }
    }

    /// Whether the map of this revision has been asked, or there is no map and nothing has been.
    pub(super) fn has_asked(&self, revision: Option<u64>) -> bool {
        !matches!(self.search, SearchState::Cancelled(_))
            && self.last_question().map(|question| question.revision) == revision
    }

    pub(crate) fn is_searching(&self) -> bool {
        matches!(self.search, SearchState::Running(_))
    }

    pub(super) fn has_answer(&self) -> bool {
        matches!(&self.search, SearchState::Running(pending) if pending.ticket.answer().is_some())
    }

    /// Whether there is a goal, and no search for it under way.
    pub(crate) fn can_search(&self) -> bool {
        self.active_since().is_some() && !self.is_searching()
    }

    #[cfg(feature = "inspector")]
    pub(crate) fn is_queued(&self) -> bool {
        self.queue_flags.rank.is_some() || self.queue_flags.is_redirected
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

    /// How badly a new search is wanted, now that the question is `now` and the time is `clock`.
    pub(super) fn urgency(
        &self,
        now: Question,
        status: PathStatus,
        slack: f64,
        clock: f64,
    ) -> Option<Urgency> {
        // A search on an old map runs to its end, or a map that changes every frame would starve it.
        if self.is_searching() || self.is_on_link() {
            return None;
        }
        let Some(asked) = self.last_question() else { return Some(Urgency::Needed) };
        let is_new_map = !self.has_asked(Some(now.revision));
        if self.walk.is_none() && !status.has_arrived() {
            return (is_new_map || asked != now).then_some(Urgency::Needed);
        }
        let has_target_stopped = clock - self.chase.moved_at >= TARGET_REST && !status.has_arrived();
        let allowed_drift = match now.target {
            Some(target) if !has_target_stopped => slack.max(TARGET_DRIFT * target.distance(now.from)),
            _ => 0.0,
        };
        if self.target_drift() > allowed_drift
            || asked.is_partial_allowed != now.is_partial_allowed
            || self.walk.as_ref().is_some_and(|walk| walk.is_spoilt)
        {
            return Some(Urgency::Needed);
        }
        (is_new_map && status != PathStatus::Arrived).then_some(Urgency::Refresh)
    }

    /// How far the goal's entity is from where the path leads.
    pub(crate) fn target_drift(&self) -> f64 {
        self.chase.planned.zip(self.chase.latest).map_or(0.0, |(then, now)| then.distance(now))
    }
}
