//! Counts the plugin's frames, and tells a value that the game sets again and again from one that it sets once.

/// A count of the times that the plugin's schedule has run.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Frame(u64);

impl Frame {
    pub(crate) fn plus(self, frames: u64) -> Self {
        Self(self.0 + frames)
    }
}

/// Writes belong to one streak if they are at most this many frames apart.
const LONGEST_GAP: u64 = 20;
/// A streak of this many writes is continuous. Two may be only a player's second thoughts.
const CONTINUOUS: u32 = 3;

/// A run of writes to one value that follow each other closely.
#[derive(Clone, Copy, Default)]
pub(crate) struct Streak {
    latest: Frame,
    length: u32,
}

impl Streak {
    /// Records a write, and returns whether the writes are now continuous.
    ///
    /// A write that comes while the last one `is_unanswered` continues the streak, however late it is.
    pub(crate) fn extend(&mut self, now: Frame, is_unanswered: bool) -> bool {
        if self.length == 0 || !(is_unanswered || now <= self.latest.plus(LONGEST_GAP)) {
            self.length = 1;
        } else if now > self.latest {
            self.length = CONTINUOUS.min(self.length + 1);
        }
        self.latest = now;
        self.length == CONTINUOUS
    }

    /// Whether the writes are continuous, and the latest was in this frame or the one before.
    pub(crate) fn is_in_every_frame(&self, now: Frame) -> bool {
        self.length == CONTINUOUS && now <= self.latest.plus(1)
    }
}
