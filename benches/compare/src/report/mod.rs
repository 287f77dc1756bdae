//! The results, as Markdown and as a plot.

mod format;
mod plot;
mod tables;
mod targets;

use std::path::Path;

use bench_protocol::{Preparation, Result};

use crate::contenders::{Contender, EPSILON};
use crate::course::{Course, EXACT};
use crate::race::Score;
use crate::scaling::Scaling;
use crate::usage::Usage;
use crate::waves::Waves;

/// More than single precision can save on a line.
const UNDERCUT: f64 = 1e-3;
/// The results go between these lines of the document.
const BEGIN: &str = "<!-- results: written by --write-docs -->\n";
const END: &str = "<!-- end of results -->\n";

pub struct Report {
    machine: String,
    pub maps: Vec<MapReport>,
    pub scaling: Option<Scaling>,
    pub problems: Vec<String>,
}

pub struct MapReport {
    name: String,
    /// Walkable ones.
    triangles: usize,
    queries: usize,
    is_flat: bool,
    build_seconds: f64,
    landmark_seconds: f64,
    preparation: Preparation,
    has_hubs: bool,
    hubs: Preparation,
    deviation: Option<f64>,
    pub scores: Vec<Score>,
    pub usage: Option<Usage>,
    pub waves: Option<Waves>,
}

impl MapReport {
    pub fn new(name: &str, course: &Course) -> Self {
        Self {
            name: name.into(),
            triangles: course.surface.triangles.len(),
            queries: course.queries.len(),
            is_flat: course.is_flat(),
            build_seconds: course.build.seconds,
            landmark_seconds: course.landmarks.seconds,
            preparation: course.preparation(),
            has_hubs: course.hub_map.has_hubs(),
            hubs: course.hubs,
            deviation: course.deviation,
            scores: Vec::new(),
            usage: None,
            waves: None,
        }
    }

    fn score(&self, contender: Contender) -> Option<&Score> {
        self.scores.iter().find(|score| score.contender == contender)
    }

    fn mean(&self, contender: Contender) -> Option<f64> {
        Some(self.score(contender)?.times.mean())
    }

    /// One contender's mean time over another's.
    fn ratio(&self, over: Contender, under: Contender) -> Option<f64> {
        Some(self.mean(over)? / self.mean(under)?)
    }

    fn per_triangle(&self, preparation: Preparation) -> f64 {
        preparation.bytes as f64 / self.triangles as f64
    }

    /// The largest relative gap between the optimum and the price of an exact line.
    fn line_deviation(&self) -> Option<f64> {
        let scores = [Contender::Exact, Contender::Hubs].into_iter().filter_map(|it| self.score(it));
        scores.flat_map(|score| &score.quality.excesses).map(|excess| excess.abs()).reduce(f64::max)
    }

    /// The ways in which this crate broke its promises on this map.
    pub fn wrong_answers(&self) -> Vec<String> {
        let worst = |contender| self.score(contender)?.quality.worst_excess();
        let faults =
            self.scores.iter().filter(|score| score.contender.is_ours()).map(|score| score.quality.faults());
        let mut excesses = self.scores.iter().flat_map(|score| &score.quality.excesses);
        let checks = [
            (excesses.any(|&excess| excess < -UNDERCUT), "a line is cheaper than the supposed optimum"),
            (self.line_deviation() > Some(EXACT), "an exact line does not cost the optimum"),
            (
                self.waves.as_ref().is_some_and(|waves| waves.deviation > EXACT),
                "a field or matrix differs from a route",
            ),
            (worst(Contender::Epsilon) > Some(EPSILON + EXACT), "a line costs more than ε allows"),
            (faults.sum::<usize>() > 0, "a path of this crate's is missing, partial or off the ground"),
        ];
        checks.into_iter().filter(|check| check.0).map(|check| check.1.to_owned()).collect()
    }
}

impl Report {
    pub fn new(detour_from_source: bool) -> Self {
        let details = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model = details.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
        let machine = format!(
            "Machine: {}, {} cores, {}. Detour: {}.",
            model.map_or(std::env::consts::ARCH, |model| model.1),
            std::thread::available_parallelism().map_or(1, usize::from),
            std::env::consts::OS,
            if detour_from_source { "compiled from source" } else { "the system's library" },
        );
        Self { machine, maps: Vec::new(), scaling: None, problems: Vec::new() }
    }

    /// The contenders that ran on any map.
    fn contenders(&self) -> Vec<Contender> {
        let mut all: Vec<_> =
            self.maps.iter().flat_map(|map| &map.scores).map(|score| score.contender).collect();
        all.sort();
        all.dedup();
        all
    }

    pub fn markdown(&self) -> String {
        let mut parts = vec![format!("{}\n", self.machine)];
        parts.extend(tables::all(self).into_iter().filter_map(|table| table.markdown()));
        if !self.problems.is_empty() {
            parts.push(format!("### Problems\n\n- {}\n", self.problems.join("\n- ")));
        }
        parts.join("\n")
    }

    /// Which targets were met. It is for whoever tunes the crate, and stays out of the manual.
    pub fn verdicts(&self) -> String {
        targets::table(self).markdown().unwrap_or_default()
    }

    pub fn write_plot(&self, path: &Path) -> Result<()> {
        write(path, &plot::time_against_excess(self)?)
    }

    pub fn write_docs(&self, folder: &Path) -> Result<()> {
        let path = folder.join("performance.md");
        let old = std::fs::read_to_string(&path).map_err(|error| format!("{}: {error}", path.display()))?;
        let (Some((head, _)), Some((_, tail))) = (old.split_once(BEGIN), old.split_once(END)) else {
            return Err(format!("{} lacks the lines {BEGIN:?} and {END:?}", path.display()).into());
        };
        self.write_plot(&folder.join("performance.svg"))?;
        write(&path, &format!("{head}{BEGIN}\n{}\n{END}{tail}", self.markdown()))
    }
}

fn write(path: &Path, text: &str) -> Result<()> {
    Ok(std::fs::write(path, text).map_err(|error| format!("{}: {error}", path.display()))?)
}
