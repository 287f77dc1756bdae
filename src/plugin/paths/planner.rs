//! Works through the queues within the frame's budget: submits searches, and publishes their answers.

use std::collections::VecDeque;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::plan::PendingSearch;
use super::queues::{Rank, Urgency, WorkQueues};
use super::searcher::Searcher;
use super::seeker::{SearchContext, Seeker, SeekerItem};
use super::walk::{Ending, Walk};
use super::{PathAgent, PathStatus, handover};
use crate::plugin::budget::{Budget, Limit};
use crate::plugin::job::Pacing;
use crate::plugin::maps::{Change, WeightedPath};
use crate::{Route, RouteError};

/// The budget charged for visiting one entity in a queue, in units of search work.
const VISIT_WORK: usize = 1;
/// The budget charged for checking one leg against a new map.
const LEG_CHECK_WORK: usize = 4;
/// The budget charged for adding or removing a component.
pub(super) const COMMAND_WORK: usize = 3;

/// The work done each frame before the pool takes over, so that a short search is answered in the frame
/// that asks. Otherwise a goal that changes every frame would never get a path.
const MAIN_THREAD_WORK: usize = 1_000;

#[derive(SystemParam)]
pub(super) struct Planner<'w, 's> {
    context: SearchContext<'w, 's>,
    queues: ResMut<'w, WorkQueues>,
    searcher: ResMut<'w, Searcher>,
    budget: ResMut<'w, Budget>,
    commands: Commands<'w, 's>,
}

type Seekers<'w, 's> = Query<'w, 's, Seeker>;

/// Runs the planner for one frame. Each kind of work is done at least once, so that even the smallest budget
/// makes progress.
pub(super) fn find_paths(mut planner: Planner, mut seekers: Seekers, pacing: Res<Pacing>) {
    planner.budget.resume();
    let pool = pacing.pool();
    planner.searcher.begin_frame(pool);
    planner.work_through(&mut seekers, |queues| &mut queues.checks, 2, Planner::check);
    planner.work_through(&mut seekers, |queues| &mut queues.watched, 3, Planner::watch);

    let half = planner.budget.share(2);
    planner.publish_answers(&mut seekers, half);
    let all = planner.budget.share(1);
    let mut allowance = if pool.is_some() { MAIN_THREAD_WORK } else { usize::MAX };
    while allowance > 0 {
        planner.submit_searches(&mut seekers, all);
        let Some(work) = planner.searcher.step() else { break };
        planner.budget.count(work);
        planner.publish_answers(&mut seekers, all);
        allowance = if planner.budget.is_past(all) { 0 } else { allowance.saturating_sub(work) };
    }
    planner.searcher.end_frame(pool);
    planner.budget.suspend();
}

impl Planner<'_, '_> {
    /// Does `job` once for each entity in a queue, stopping when `1 / parts` of the remaining budget is
    /// spent.
    fn work_through(
        &mut self,
        seekers: &mut Seekers,
        list: fn(&mut WorkQueues) -> &mut VecDeque<Entity>,
        parts: u32,
        job: fn(&mut Self, &mut SeekerItem),
    ) {
        let count = list(&mut self.queues).len();
        let limit = self.budget.share(parts);
        for _ in 0..count {
            let entity = list(&mut self.queues).pop_front();
            if let Some(mut seeker) = entity.and_then(|entity| seekers.get_mut(entity).ok()) {
                job(self, &mut seeker);
            }
            self.budget.count(VISIT_WORK);
            if self.budget.is_past(limit) {
                break;
            }
        }
    }

    fn check(&mut self, seeker: &mut SeekerItem) {
        seeker.plan.queue_flags().awaits_check = false;
        let map = self.context.maps.of_kind(seeker.plan.kind());
        if let Some((map, walk)) = map.zip(seeker.plan.edit().walk_mut()) {
            self.budget.count(walk.check_all(map) * LEG_CHECK_WORK);
        }
        self.review(seeker);
    }

    fn watch(&mut self, seeker: &mut SeekerItem) {
        seeker.plan.queue_flags().is_watched = false;
        self.review(seeker);
    }

    /// Queues a search if one is needed, and adds the entity to the watched queue if one may be needed later.
    fn review(&mut self, seeker: &mut SeekerItem) {
        if seeker.is_finished() {
            return;
        }
        match self.context.inputs(seeker) {
            Ok((_, inputs)) => {
                let slack = seeker.agent.map_or(0.0, PathAgent::slack);
                let clock = self.context.time.elapsed_secs_f64();
                let goal = self.context.goal_position(seeker, inputs);
                seeker.plan.track_target(goal, clock);
                if let Some(urgency) = seeker.plan.urgency(inputs, *seeker.status, slack, clock) {
                    self.queues.request(seeker.entity, seeker.plan.queue_flags(), urgency);
                }
            }
            Err(status) => self.refuse(seeker, status),
        }
        self.keep_watching(seeker);
    }

    fn keep_watching(&mut self, seeker: &mut SeekerItem) {
        if seeker.needs_watching() {
            self.queues.watch(seeker.entity, seeker.plan.queue_flags());
        }
    }

    fn refuse(&mut self, seeker: &mut SeekerItem, status: PathStatus) {
        // An agent that has changed kind walks on until its new map is built.
        let maps = &self.context.maps;
        let kind = seeker.plan.walking_kind(|kind| maps.of_kind(kind).is_some());
        let is_between_kinds = kind != seeker.plan.kind() && maps.of_kind(kind).is_some();
        if status == PathStatus::WaitingForMap
            && is_between_kinds
            && seeker.agent.is_some()
            && seeker.plan.walk().is_some()
        {
            return;
        }
        self.budget.reserve(if seeker.has_path { COMMAND_WORK } else { 0 });
        seeker.lose_path(status, &mut self.commands);
        seeker.plan.edit().abandon();
    }

    fn submit_searches(&mut self, seekers: &mut Seekers, limit: Limit) {
        while let Some(&(rank, entity)) = self.queues.searches.peek() {
            // Refreshes wait for the path checks, since a check may reveal a more urgent search.
            let must_wait = rank.urgency == Urgency::Refresh && !self.queues.checks.is_empty();
            if must_wait || !self.searcher.has_room_for(rank) {
                break;
            }
            self.queues.searches.pop();
            if let Ok(mut seeker) = seekers.get_mut(entity)
                && seeker.plan.queue_flags().rank.take_if(|queued| *queued == rank).is_some()
            {
                self.submit(&mut seeker, rank);
                self.keep_watching(&mut seeker);
            }
            self.budget.count(VISIT_WORK);
            if self.budget.is_past(limit) {
                break;
            }
        }
    }

    fn submit(&mut self, seeker: &mut SeekerItem, rank: Rank) {
        // No search is needed now. An entity that is searching or on a link is reviewed again afterwards.
        if seeker.is_finished() || seeker.plan.is_searching() || seeker.plan.is_on_link() {
            return;
        }
        // The search starts from the walk's cursor, and editing the plan brings that up to date.
        seeker.plan.edit();
        let (map, mut inputs) = match self.context.inputs(seeker) {
            Ok(answerable) => answerable,
            Err(status) => return self.refuse(seeker, status),
        };
        let Some((points, field)) = self.context.destination(seeker.goal, &seeker.plan) else { return };
        let map = field.map_or(map, |field| &field.map);
        inputs.revision = map.revision();
        let anchor = handover::anchor(&seeker.plan, seeker.agent, self.context.observe(seeker));
        inputs.from = anchor.map_or(inputs.from, |anchor| anchor.position);
        let request =
            map.request(inputs.from, points.into_iter().chain(inputs.target), inputs.is_partial_allowed);
        let handle = self.searcher.submit(
            seeker.entity,
            rank,
            map,
            request,
            field.map(|field| (field.field.clone(), inputs.from)),
        );
        let submitted_at = self.context.time.elapsed_secs_f64();
        seeker.plan.edit().start_search(PendingSearch { inputs, handle, anchor, submitted_at });
        // A path or a failure stands until the new answer replaces it.
        if matches!(*seeker.status, PathStatus::Idle | PathStatus::WaitingForMap | PathStatus::MapFailed) {
            *seeker.status = PathStatus::Searching;
        }
    }

    fn publish_answers(&mut self, seekers: &mut Seekers, limit: Limit) {
        while let Some(entity) = self.searcher.next_answered() {
            if let Ok(mut seeker) = seekers.get_mut(entity) {
                self.publish(&mut seeker);
            }
            self.budget.reserve(COMMAND_WORK);
            if self.budget.is_past(limit) {
                break;
            }
        }
    }

    fn publish(&mut self, seeker: &mut SeekerItem) {
        let Some(pending) = seeker.plan.has_answer().then(|| seeker.plan.edit().take_answer()).flatten()
        else {
            return;
        };
        // A goal that was written after this frame's intake systems ran is handled in the next frame.
        if seeker.has_new_goal() || seeker.is_finished() {
            return;
        }
        seeker.plan.edit().note_latency(self.context.time.elapsed_secs_f64() - pending.submitted_at);
        let is_usable = |route: &Route| pending.inputs.is_partial_usable || !route.is_partial();
        match pending.handle.answer() {
            _ if seeker.plan.is_on_link() => seeker.plan.forget_search(),
            Some(Ok(route)) if is_usable(route) => self.adopt(seeker, route, &pending),
            Some(Err(RouteError::StartOffMap)) if self.walk_out(seeker, &pending) => {}
            Some(Err(error)) if pending.inputs.has_settled => {
                if seeker.plan.edit().note_failure() {
                    seeker.lose_path(PathStatus::of_error(error), &mut self.commands);
                }
            }
            _ => self.wait_for_changes(seeker),
        }
        if !seeker.plan.queue_flags().awaits_check {
            self.review(seeker);
        }
    }

    /// Sends an agent that was caught under an obstacle to the nearest walkable ground. Returns whether it did.
    fn walk_out(&mut self, seeker: &mut SeekerItem, pending: &PendingSearch) -> bool {
        let (seen, map) = (self.context.observe(seeker), pending.handle.map());
        let was_caught = seeker.agent.is_some() && seeker.plan.has_been_on_map();
        let Some(exit) = was_caught.then(|| map.ground_query().way_out(seen.feet)).flatten() else {
            return false;
        };
        seeker.lose_path(PathStatus::Searching, &mut self.commands);
        seeker.plan.start_side_walk(Walk::straight(seen, exit, Ending::Wait));
        true
    }

    /// The map has no path, but may have one when it has taken up the changes that came before the goal.
    fn wait_for_changes(&mut self, seeker: &mut SeekerItem) {
        let (scheduler, view) = (&self.context.scheduler, self.context.maps.views.get(seeker.plan.kind()));
        let is_updating = view.is_some_and(|view| !scheduler.has_settled(&view.kind.label, scheduler.now()));
        // An agent whose goal is set continuously still has a path to where the goal just was.
        if !(seeker.plan.shows_path() && seeker.plan.is_goal_set_in_every_frame(scheduler.now())) {
            let status = if is_updating { PathStatus::WaitingForMap } else { PathStatus::Searching };
            seeker.lose_path(status, &mut self.commands);
        }
    }

    fn adopt(&mut self, seeker: &mut SeekerItem, route: &Route, pending: &PendingSearch) {
        let Some(mut walk) = handover::walk_along(
            route,
            seeker.plan.walk(),
            pending,
            seeker.agent,
            self.context.observe(seeker),
        ) else {
            seeker.plan.forget_search();
            return;
        };
        seeker.plan.edit().note_success(
            route.goal_index(),
            pending.handle.goal(route.goal_index()),
            seeker.agent,
        );
        // If an agent has arrived and its new path is negligibly short, ignore the path, so that it does not
        // arrive twice.
        let resting =
            if walk.ending == Ending::Nearby { PathStatus::ArrivedNearby } else { PathStatus::Arrived };
        if *seeker.status == resting && walk.remaining_length() <= seeker.agent.map_or(0.0, PathAgent::slack)
        {
            return;
        }
        let searched = pending.handle.map();
        let current = self.context.maps.of_kind(seeker.plan.kind());
        if current.is_some_and(|map| map.revision() != searched.revision())
            && walk.note_change(&Change::anything())
        {
            self.queues.check(seeker.entity, seeker.plan.queue_flags());
        }
        seeker.plan.start_walk(walk, route.points());
        let draw_order = self.context.position(seeker.entity).z;
        let mut path = WeightedPath::new(route, searched, draw_order);
        if let Some(moved) = current.filter(|map| map.space() != searched.space()) {
            path.place(route.points(), moved.space());
        }
        seeker.show_path(path, &mut self.commands);
        // With no agent, the status is all that tells the game whether the path is to its latest goal.
        let is_final = seeker.agent.is_some() || !seeker.plan.is_outdated();
        if let Some(status) = seeker.plan.progress(seeker.agent).filter(|_| is_final) {
            seeker.status.set_if_neq(status);
        }
    }
}
