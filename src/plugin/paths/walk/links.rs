//! Stopping at links, and crossing them.

use bevy::math::DVec3;

use super::{Cursor, Ending, Leg, Walk};
use crate::plugin::PathAgent;
use crate::plugin::maps::MapLink;

/// The state of a link crossing that is left to the game.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LinkProgress {
    None,
    /// The agent stands at the near end, and can still turn back.
    Waiting,
    /// The game is moving the agent.
    MovedByGame,
    /// The game has triggered `ResumeAtLink`, and the agent goes on from wherever it now is.
    Released,
}

impl Walk {
    /// The first leg ahead that is a link, or else the number of legs.
    pub(crate) fn next_link(&self) -> usize {
        self.first_leg_ahead(|leg| leg.link().is_some())
    }

    /// The index of the first link ahead at which the agent must stop before crossing, or else the number of
    /// legs.
    pub(crate) fn barrier(&self, agent: &PathAgent) -> usize {
        let stops_at_all = agent.waits_at_links || !agent.is_on_rails();
        self.first_leg_ahead(|leg| {
            leg.link().is_some_and(|link| stops_at_all || link.waits_for_game || link.capacity.is_some())
        })
    }

    fn first_leg_ahead(&self, is_wanted: impl Fn(&Leg) -> bool) -> usize {
        let next = self.cursor.leg + 1;
        self.legs[next..].iter().position(is_wanted).map_or(self.legs.len(), |found| next + found)
    }

    pub(crate) fn link_at(&self, leg: usize) -> Option<&MapLink> {
        self.legs.get(leg)?.link()
    }

    pub(crate) fn has_link_ahead(&self) -> bool {
        self.next_link() < self.legs.len()
    }

    pub(crate) fn is_on_link(&self) -> bool {
        self.leg().link().is_some()
    }

    pub(crate) fn is_with_game(&self) -> bool {
        matches!(self.link_progress, LinkProgress::Waiting | LinkProgress::MovedByGame)
    }

    /// Moves the cursor on to the link at `barrier`, and returns its leg; `None` if the walk ends there
    /// instead.
    pub(crate) fn enter_link(&mut self, agent: &PathAgent, barrier: usize) -> Option<&Leg> {
        let leg = self.legs.get(barrier)?;
        if agent.waits_at_links || leg.link()?.waits_for_game {
            self.link_progress = LinkProgress::Waiting;
        }
        (self.cursor, self.furthest_leg) = (Cursor { leg: barrier, ..self.cursor }, barrier);
        Some(leg)
    }

    /// Notes whether the game has begun to move an agent that waits for it.
    pub(crate) fn detect_move_by_game(&mut self, origin: DVec3, slack: f64) {
        if origin.distance(self.last_seen) > slack {
            self.link_progress = LinkProgress::MovedByGame;
        }
    }

    pub(crate) fn release(&mut self) {
        if self.is_with_game() {
            self.link_progress = LinkProgress::Released;
        }
    }

    /// Whether the game has just released the agent, in which case a jump in its position is expected. This
    /// resets the link's state.
    pub(crate) fn take_release(&mut self) -> bool {
        std::mem::replace(&mut self.link_progress, LinkProgress::None) == LinkProgress::Released
    }

    /// Whether the agent is part of the way across a link, where it can neither stop nor turn back.
    pub(super) fn is_committed(&self) -> bool {
        self.is_on_link() && self.link_progress != LinkProgress::Waiting
    }

    /// What is worth walking while a path to a nearby goal is found: the way as far as the next link.
    pub(crate) fn while_waiting(mut self) -> Option<Self> {
        if self.is_on_link() || self.ending == Ending::Rest {
            return self.abandoned();
        }
        self.cut_before(self.next_link());
        Some(self)
    }

    /// What must still be walked if the path is dropped: the rest of a link.
    pub(crate) fn abandoned(mut self) -> Option<Self> {
        self.is_committed().then(|| {
            self.cut_before(self.cursor.leg + 1);
            self
        })
    }
}
