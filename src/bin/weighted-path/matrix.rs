//! `weighted-path matrix`.

use std::io::{self, IsTerminal, Write};
use std::num::NonZero;
use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use serde::Serialize;

use crate::input::read_points;
use crate::loading::Common;
use crate::output::{Report, rounded};

/// Rows are computed and printed in batches of this many per core, which is enough to keep the cores busy.
const ROWS_PER_CORE: usize = 8;
/// With hubs, each batch starts with a small wave from every point, so the batches are long.
const ROWS_PER_CORE_WITH_HUBS: usize = 512;
/// Progress is shown only once a run has lasted this long.
const PROGRESS_DELAY: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
pub struct Arguments {
    /// The points, as in [[0, 0], [5, 2]].
    #[arg(long, value_name = "FILE")]
    points: PathBuf,
    /// Prepare hubs first, which pays for itself with a few hundred points.
    #[arg(long)]
    hubs: bool,
    #[command(flatten)]
    common: Common,
}

#[derive(Serialize)]
struct Row(Vec<Option<f64>>);

pub fn run(arguments: &Arguments) -> Result<(), String> {
    let points = read_points(&arguments.points)?;
    let mut loaded = arguments.common.load()?;
    if arguments.hubs {
        loaded.prepare_hubs();
    }
    let points = Vec::from_iter(points.into_iter().map(|point| loaded.to_map(point)));
    let rows_per_core = if loaded.map.has_hubs() { ROWS_PER_CORE_WITH_HUBS } else { ROWS_PER_CORE };
    let batch = rows_per_core * thread::available_parallelism().map_or(1, NonZero::get);
    let began = Instant::now();
    for (index, starts) in points.chunks(batch).enumerate() {
        let shows_progress = began.elapsed() > PROGRESS_DELAY && io::stderr().is_terminal();
        if shows_progress {
            let _ = write!(io::stderr(), "{} of {} rows", index * batch, points.len());
        }
        let rows = loaded.map.cost_matrix(starts, &points);
        if shows_progress {
            // Back to the start of the line, and erase it.
            let _ = write!(io::stderr(), "\r\x1b[K");
        }
        for row in rows.map_err(|error| error.to_string())? {
            if !Row(row).print(arguments.common.json)? {
                return Ok(());
            }
        }
    }
    Ok(())
}

impl Report for Row {
    fn lines(&self) -> Vec<String> {
        let cells =
            self.0.iter().map(|cost| cost.map_or_else(|| "-".into(), |cost| rounded(cost).to_string()));
        vec![Vec::from_iter(cells).join("\t")]
    }
}
