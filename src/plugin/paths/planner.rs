//! Works through the queues within the frame's budget: submits searches, and publishes their answers.

use std::collections::VecDeque;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::plan::PendingSearch;
use super::queues::{Rank, Urgency, WorkQueues};
use super::searcher::Searcher;
use super::seeker::{SearchContext, Seeker, SeekerItem};
use super::walk::Ending;
use super::{PathAgent, PathStatus, handover};
use crate::Route;
use crate::plugin::budget::{Budget, Limit};
use crate::plugin::job::Pacing;
use crate::plugin::maps::{Change, WeightedPath};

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
                seeker.plan.track_target(inputs.target, clock);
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
        let goals = points.iter().map(|point| map.plane().to_core(point.as_dvec3()));
        let request = map.request(inputs.from, goals.chain(inputs.target), inputs.is_partial_allowed);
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
        let has_settled = pending.inputs.has_settled;
        match pending.handle.answer() {
            _ if seeker.plan.is_on_link() => seeker.plan.forget_search(),
            Some(Ok(route)) if has_settled || !route.is_partial() => self.adopt(seeker, route, &pending),
            Some(Err(error)) if has_settled => {
                seeker.lose_path(PathStatus::of_error(error), &mut self.commands)
            }
            _ => seeker.lose_path(PathStatus::WaitingForMap, &mut self.commands),
        }
        if !seeker.plan.queue_flags().awaits_check {
            self.review(seeker);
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
        seeker.plan.edit().note_success(pending.inputs, seeker.agent);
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
        seeker.plan.start_walk(walk);
        let draw_order = self.context.position(seeker.entity).z;
        seeker.show_path(WeightedPath::new(route, searched, draw_order), &mut self.commands);
        if let Some(status) = seeker.plan.progress(seeker.agent) {
            seeker.status.set_if_neq(status);
        }
    }
}
