//! The queue, and how long things take.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui;

use crate::plugin::PathStatus;
use crate::plugin::budget::Budget;
use crate::plugin::maps::BuildScheduler;
use crate::plugin::paths::Plan;

const FRAMES_KEPT: usize = 120;

#[derive(Resource, Default)]
pub(super) struct Timings {
    /// The part of the budget that each recent frame used.
    planning: VecDeque<Duration>,
}

pub(super) fn keep_time(mut timings: ResMut<Timings>, budget: Res<Budget>) {
    if timings.planning.len() == FRAMES_KEPT {
        timings.planning.pop_front();
    }
    timings.planning.push_back(budget.spent());
}

#[derive(SystemParam)]
pub(super) struct Workload<'w, 's> {
    timings: Res<'w, Timings>,
    budget: Res<'w, Budget>,
    scheduler: Res<'w, BuildScheduler>,
    seekers: Query<'w, 's, (&'static Plan, &'static PathStatus)>,
}

impl Workload<'_, '_> {
    pub(super) fn show(&self, ui: &mut egui::Ui) {
        let (mut queued, mut running, mut longest_wait) = (0, 0, 0.0_f64);
        let mut statuses = BTreeMap::<u8, (PathStatus, usize)>::new();
        for (plan, &status) in &self.seekers {
            queued += usize::from(plan.is_queued());
            running += usize::from(plan.is_searching());
            longest_wait = longest_wait.max(plan.latency());
            statuses.entry(status as u8).or_insert((status, 0)).1 += 1;
        }
        let statuses = statuses.values().map(|(status, count)| format!("{status:?}: {count}."));
        ui.label(statuses.reduce(|all, next| all + " " + &next).unwrap_or("No entity has a goal.".into()));
        ui.label(format!("Searches queued: {queued}. Running: {running}."));
        ui.label(format!("Slowest last answer: {:.0} ms.", longest_wait * 1e3))
            .on_hover_text("From the start of a search to the frame that took its answer.");

        let frames = &self.timings.planning;
        let mean = frames.iter().sum::<Duration>() / frames.len().max(1) as u32;
        let worst = frames.iter().max().copied().unwrap_or_default();
        let [mean, worst, allowed] = [mean, worst, self.budget.allowed()].map(milliseconds);
        ui.label(format!("Planning: {mean:.2} ms a frame, worst {worst:.2} of {allowed:.1}.")).on_hover_text(
            format!("The main thread's time in the last {FRAMES_KEPT} frames, and its budget."),
        );
        for (label, time) in self.scheduler.update_times() {
            ui.label(format!("Last update of \"{}\": {:.1} ms.", label.as_str(), milliseconds(time)));
        }
    }
}

fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}
