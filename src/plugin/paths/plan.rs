//! The life of one entity's goal: its states, and every transition between them.
//!
//! `docs/architecture.md` has the diagram. Other files read a [`Plan`], and change it only through these methods.

use bevy::math::DVec3;
use bevy::prelude::*;

use super::queues::{QueueFlags, Urgency};
use super::searcher::SearchHandle;
use super::tracking::GoalTracking;
use super::walk::{Cursor, Ending, Walk};
use super::{PathAgent, PathGoal, PathStatus};
use crate::plugin::frame::{Frame, Streak};
use crate::plugin::maps::{AssignedKind, Change, KindId};

/// A moving target is searched for again once it has moved by this share of its distance.
const TARGET_DRIFT: f64 = 0.1;
/// An agent walks on while its goal is searched for again, if that has moved by less than this share of the way left.
const NEARBY_GOAL: f64 = 0.5;

/// Everything that an answer depends on, apart from the goal itself.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct SearchInputs {
    pub(super) revision: u64,
    /// A number that rises when the goal changes without a restart.
    pub(super) goal_version: u32,
    /// How often the map has moved under a goal that stays where it is in the world.
    pub(super) map_moves: u32,
    /// Whether the map includes every change that was made before the goal was set. Until it does, no failure
    /// is reported, so that a game can open a door and send an agent through it in one frame.
    pub(super) has_settled: bool,
    pub(super) is_partial_allowed: bool,
    /// Whether a partial path is walked. It waits for changes as a failure does, but not for ground that is loading.
    pub(super) is_partial_usable: bool,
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
    /// Queued or answered. Changes to the map up to the frame `since` were made before it.
    Active { goal: PathGoal, since: Frame },
    /// The game has replaced an active goal. The old walk continues until the new goal is noted.
    Overwritten { goal: PathGoal, since: Frame },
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

/// Where an agent has arrived.
#[derive(Clone, Copy)]
pub(crate) struct Post {
    /// The end of its route, which it may share with others.
    pub(crate) destination: DVec3,
    /// The end of its walk, which it goes back to if it is shoved.
    pub(crate) end: DVec3,
    /// Where it came to rest. That is not the end if it settled in a crowd.
    pub(crate) place: DVec3,
    pub(crate) is_settled: bool,
    /// Whether it goes back. It does not once the game has moved it or removed its goal.
    pub(crate) is_held: bool,
}

/// The state of one entity's goal, of the search for it, and of the walk along the resulting path.
#[derive(Component, Default)]
#[require(AssignedKind)]
pub(crate) struct Plan {
    kind: KindId,
    /// The kind before, on whose map the agent walks until its own is built.
    previous_kind: KindId,
    goal: GoalState,
    goal_version: u32,
    map_moves: u32,
    /// The game's changes to the goal, and its insertions of an unchanged one.
    changes: Streak,
    reinsertions: Streak,
    search: SearchState,
    /// `None` while the agent stands and waits.
    walk: Option<Walk>,
    /// Whether the entity should have a [`WeightedPath`](crate::WeightedPath).
    shows_path: bool,
    /// The corners of that path in the core's coordinates, from which it is placed again when its map moves.
    path_points: Vec<DVec3>,
    has_reported_failure: bool,
    /// Whether the latest answer was a failure, reported or not.
    has_just_failed: bool,
    /// Whether the agent has stood on its map. If it is then found under an obstacle, it was caught and not put there.
    has_been_on_map: bool,
    post: Option<Post>,
    /// The seconds that the last answer took.
    latency: f64,
    /// How far short of its goal the walk was made to stop.
    stop_distance: f32,
    tracking: GoalTracking,
    /// The entity's entries in the work queues.
    pub(super) queue_flags: QueueFlags,
}

/// The transitions.
impl Plan {
    /// The game has set a new goal, or removed it.
    pub(super) fn restart(&mut self, goal: Option<PathGoal>) {
        let shift = self.written_goal().zip(goal.as_ref()).and_then(|goals| match goals {
            (PathGoal::Point(old), PathGoal::Point(new)) => Some(f64::from(old.distance(*new))),
            _ => None,
        });
        let is_nearby =
            |walk: &Walk| shift.is_some_and(|shift| shift < NEARBY_GOAL * walk.remaining_length());
        self.walk = self
            .walk
            .take()
            .and_then(|walk| if is_nearby(&walk) { walk.while_waiting() } else { walk.abandoned() });
        self.post = self.post.filter(|_| goal.is_none()).map(|post| Post { is_held: false, ..post });
        (self.goal, self.search) = (goal.map_or(GoalState::None, GoalState::Noted), SearchState::Unasked);
        (self.shows_path, self.has_reported_failure, self.has_just_failed) = (false, false, false);
        (self.tracking, self.map_moves) = (GoalTracking::default(), 0);
    }

    /// The game has written another goal. If it does so continuously, the goal moves, the search and the walk go
    /// on, and this returns true. Otherwise the caller must restart the plan.
    pub(super) fn move_goal(&mut self, goal: &PathGoal, [now, seen_by]: [Frame; 2]) -> bool {
        if matches!(self.goal, GoalState::None) || !self.changes.extend(now, !self.shows_path) {
            return false;
        }
        // If every goal waited for the latest changes, none would fail on a map that never rests.
        let is_waiting = self.last_inputs().is_none_or(|inputs| !inputs.has_settled);
        let since = self.active_since().filter(|_| is_waiting).unwrap_or(seen_by);
        (self.goal, self.post) = (GoalState::Active { goal: goal.clone(), since }, None);
        self.walk.take_if(|walk| walk.ending == Ending::Rest);
        self.has_reported_failure = false;
        self.mark_outdated();
        true
    }

    /// Makes the latest search, running or answered, count as one for an earlier goal.
    pub(super) fn mark_outdated(&mut self) {
        self.goal_version = self.goal_version.wrapping_add(1);
    }

    /// The map has moved, and has left the goal or the start behind.
    pub(super) fn note_map_move(&mut self) {
        self.map_moves = self.map_moves.wrapping_add(1);
    }

    /// The game has inserted the same goal again. Returns whether it does so in every frame.
    pub(super) fn note_reinsertion(&mut self, now: Frame) -> bool {
        let was_in_every_frame = self.reinsertions.is_in_every_frame(now);
        self.reinsertions.extend(now, false) && was_in_every_frame
    }

    /// Records that the game has written a goal that has not been processed yet. The goal then counts as new,
    /// even if the game writes the old one back.
    pub(super) fn mark_overwritten(&mut self) {
        if let GoalState::Active { goal, since } = &self.goal {
            self.goal = GoalState::Overwritten { goal: goal.clone(), since: *since };
        }
    }

    /// Makes a noted goal active. Returns false if there is no noted goal, as when it is active already.
    pub(super) fn activate(&mut self, now: Frame) -> bool {
        let GoalState::Noted(goal) = &self.goal else { return false };
        self.goal = GoalState::Active { goal: goal.clone(), since: now };
        true
    }

    /// Sets a new kind of agent. If its last kind `has_map` and the same label, it walks on until it has a new path.
    pub(super) fn change_kind(&mut self, kind: KindId, has_map: bool, has_same_label: bool) {
        let last = std::mem::replace(&mut self.kind, kind);
        if !has_same_label {
            (self.previous_kind, self.post, self.has_been_on_map) = (kind, None, false);
            return self.abandon();
        }
        if has_map {
            self.previous_kind = last;
        }
        self.forget_search();
        self.walk.iter_mut().for_each(|walk| _ = walk.note_change(&Change::anything()));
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

    /// Records that a search found a path to the goal's point of this index, which was at `goal`.
    pub(super) fn note_success(&mut self, index: usize, goal: DVec3, agent: Option<&PathAgent>) {
        self.tracking.plan_for(index, goal);
        self.stop_distance = agent.map_or(0.0, |agent| agent.stop_distance);
        (self.has_reported_failure, self.has_just_failed, self.has_been_on_map) = (false, false, true);
    }

    /// Records that a search failed, and returns whether to believe it. One failure for a goal that has since moved
    /// says little about where the goal is now.
    pub(super) fn note_failure(&mut self) -> bool {
        std::mem::replace(&mut self.has_just_failed, true) || !self.is_outdated()
    }

    pub(super) fn note_on_map(&mut self) {
        self.has_been_on_map = true;
    }

    /// The game has put the entity somewhere else.
    pub(crate) fn note_teleport(&mut self) {
        (self.post, self.has_been_on_map) = (None, false);
    }

    pub(super) fn start_walk(&mut self, walk: Walk, path_points: &[DVec3]) {
        path_points.clone_into(&mut self.path_points);
        (self.walk, self.shows_path, self.post) = (Some(walk), true, None);
    }

    pub(super) fn start_side_walk(&mut self, walk: Walk) {
        self.walk = Some(walk);
    }

    pub(crate) fn end_side_walk(&mut self) {
        self.walk = None;
    }

    pub(crate) fn set_post(&mut self, post: Post) {
        self.post = Some(post);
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

    pub(crate) fn arrive(&mut self, post: Post) {
        (self.walk, self.queue_flags.rank, self.post) = (None, None, Some(post));
        if let SearchState::Running(pending) = &self.search {
            self.search = SearchState::Cancelled(pending.inputs);
        }
    }

    /// Notes where the goal is at this time.
    pub(super) fn track_target(&mut self, target: Option<DVec3>, clock: f64) {
        self.tracking.see(target, clock);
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

    /// The kind on whose map the agent moves, given which kinds have a map.
    pub(crate) fn walking_kind(&self, has_map: impl Fn(KindId) -> bool) -> KindId {
        if has_map(self.kind) { self.kind } else { self.previous_kind }
    }

    pub(crate) fn post(&self) -> Option<Post> {
        self.post
    }

    pub(crate) fn tracking(&self) -> &GoalTracking {
        &self.tracking
    }

    pub(super) fn has_been_on_map(&self) -> bool {
        self.has_been_on_map
    }

    pub(super) fn goal_version(&self) -> u32 {
        self.goal_version
    }

    pub(super) fn map_moves(&self) -> u32 {
        self.map_moves
    }

    /// Whether the goal is still drifting over a map that moves under it.
    pub(crate) fn is_goal_adrift(&self, clock: f64) -> bool {
        self.map_moves > 0 && !self.tracking.has_stopped(clock)
    }

    /// Whether the map has moved under the goal since the latest search began.
    pub(super) fn has_map_moved(&self) -> bool {
        self.last_inputs().is_some_and(|inputs| inputs.map_moves != self.map_moves)
    }

    pub(super) fn path_points(&self) -> &[DVec3] {
        &self.path_points
    }

    /// Whether the goal has changed since the latest search began.
    pub(super) fn is_outdated(&self) -> bool {
        self.last_inputs().is_some_and(|inputs| inputs.goal_version != self.goal_version)
    }

    pub(crate) fn is_goal_set_in_every_frame(&self, now: Frame) -> bool {
        self.changes.is_in_every_frame(now)
    }

    fn written_goal(&self) -> Option<&PathGoal> {
        match &self.goal {
            GoalState::Noted(goal) | GoalState::Active { goal, .. } | GoalState::Overwritten { goal, .. } => {
                Some(goal)
            }
            GoalState::None => None,
        }
    }

    pub(crate) fn is_on_side_walk(&self) -> bool {
        self.walk.as_ref().is_some_and(|walk| walk.ending == Ending::Rest)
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
            GoalState::Active { since, .. } | GoalState::Overwritten { since, .. } => Some(since),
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
        if (self.walk.is_none() || !self.shows_path) && !status.has_arrived() {
            // An agent that walks out from under an obstacle asks again when it is out.
            let now = SearchInputs { from: if self.walk.is_some() { asked.from } else { now.from }, ..now };
            return (is_new_map || asked != now).then_some(Urgency::Needed);
        }
        let has_target_stopped = self.tracking.has_stopped(clock) && !status.has_arrived();
        let distance = now.target.or(self.walk.as_ref().map(Walk::end)).map(|goal| goal.distance(now.from));
        let allowed_drift = match distance {
            Some(distance) if !has_target_stopped => slack.max(TARGET_DRIFT * distance),
            _ => 0.0,
        };
        if self.tracking.drift() > allowed_drift
            || asked.is_partial_allowed != now.is_partial_allowed
            || self.walk.as_ref().is_some_and(|walk| walk.needs_replan)
        {
            return Some(Urgency::Needed);
        }
        let has_map_stopped = self.has_map_moved() && !self.is_goal_adrift(clock);
        ((is_new_map || self.is_outdated() || has_map_stopped) && status != PathStatus::Arrived)
            .then_some(Urgency::Refresh)
    }
}
