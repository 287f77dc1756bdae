//! The main thread's time for searching and planning in one frame.

use std::time::Duration;

use bevy::platform::time::Instant;
use bevy::prelude::*;

/// The time that one unit of [`Search::step`](crate::Search::step) work is charged in lockstep mode.
const UNIT_OF_WORK: Duration = Duration::from_nanos(300);

/// How much of the frame's time budget has been spent. Lockstep mode counts units of work and reads no clock.
#[derive(Resource, Default)]
pub(crate) struct Budget {
    is_lockstep: bool,
    allowed: Duration,
    spent: Duration,
    running_since: Option<Instant>,
}

/// The point in the budget at which a job stops.
#[derive(Clone, Copy)]
pub(crate) struct Limit(Duration);

impl Budget {
    pub(crate) fn new(is_lockstep: bool) -> Self {
        Self { is_lockstep, ..default() }
    }

    pub(crate) fn renew(&mut self, allowed: Duration) {
        (self.allowed, self.spent) = (allowed, Duration::ZERO);
    }

    /// Starts the clock. Each system stops it again, since the game's systems may run between the plugin's.
    pub(crate) fn resume(&mut self) {
        self.running_since = (!self.is_lockstep).then(Instant::now);
    }

    pub(crate) fn suspend(&mut self) {
        self.spent = self.spent();
        self.running_since = None;
    }

    /// Charges for finished work in lockstep mode. In other modes the clock has measured that work already.
    pub(crate) fn count(&mut self, work: usize) {
        if self.is_lockstep {
            self.reserve(work);
        }
    }

    /// Charges in advance for deferred commands, which are applied while the clock is stopped.
    pub(crate) fn reserve(&mut self, work: usize) {
        self.spent += UNIT_OF_WORK * u32::try_from(work).unwrap_or(u32::MAX);
    }

    /// A limit that allows `1 / parts` of the remaining budget to be spent.
    pub(crate) fn share(&self, parts: u32) -> Limit {
        let spent = self.spent();
        Limit(spent + self.allowed.saturating_sub(spent) / parts)
    }

    pub(crate) fn is_past(&self, limit: Limit) -> bool {
        self.spent() >= limit.0
    }

    #[cfg(feature = "inspector")]
    pub(crate) fn allowed(&self) -> Duration {
        self.allowed
    }

    pub(crate) fn spent(&self) -> Duration {
        self.spent + self.running_since.map_or(Duration::ZERO, |start| start.elapsed())
    }
}
