//! The settings that all of a world's zones share.

use crate::subdivision::{LevelReport, Reason};
use crate::terrain::LevelRules;

/// How far beyond a zone its triangles are taken from, in foot widths or cells. The level rules look only a few
/// of those to the side, and no island that reaches this far is a speck.
const MARGIN_FEET: f64 = 16.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct WorldSettings {
    pub has_height: bool,
    pub level_rules: Option<LevelRules>,
    pub height_tolerance: f64,
    /// The cell size that a build of the whole world chose because of a flaw, and its reason.
    pub choice: Option<(Option<f64>, Reason)>,
}

#[derive(Clone)]
pub(super) struct ZoneRules {
    pub settings: WorldSettings,
    /// The length of a metre, as the whole world suggests it.
    pub metre: f64,
    /// At least that of any chunk. It is a power of two, so that it seldom changes as chunks come and go.
    pub weld_distance: f64,
}

impl ZoneRules {
    fn rules(&self) -> LevelRules {
        self.settings.level_rules.clone().unwrap_or_default()
    }

    /// The rules with the world's choice of method made.
    pub fn level_rules(&self) -> Option<LevelRules> {
        let rules = self.settings.level_rules.clone().filter(|_| self.settings.has_height)?;
        Some(match self.settings.choice {
            Some((Some(cell_size), _)) => rules.with_voxels(cell_size),
            Some((None, _)) => rules.with_exact(),
            None => rules,
        })
    }

    pub fn cell_size(&self) -> Option<f64> {
        self.level_rules()?.voxels()
    }

    pub fn foot(&self) -> f64 {
        self.rules().foot(self.metre).max(self.cell_size().unwrap_or(0.0))
    }

    pub fn headroom(&self) -> f64 {
        self.rules().headroom_or_default(self.metre)
    }

    pub fn margin(&self) -> f64 {
        MARGIN_FEET * self.foot()
    }

    pub fn explained(&self, report: LevelReport) -> LevelReport {
        LevelReport { reason: self.settings.choice.map_or(report.reason, |(_, reason)| reason), ..report }
    }
}
