//! Times this crate beside other pathfinders. `docs/performance.md` describes the method.

mod contenders;
mod course;
mod ground;
mod maps;
mod race;
mod report;
mod scaling;
mod seeded;
mod timing;
mod usage;
mod waves;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use bench_protocol::{COUNTER, CountingAllocator, Result};
use clap::{Parser, ValueEnum};
use contenders::{Contender, Program, Starter};
use course::Course;
use maps::Source;
use report::{MapReport, Report};
use scaling::Scaling;
use timing::Effort;
use usage::Usage;
use waves::Waves;

#[global_allocator]
static ALLOCATOR: CountingAllocator = COUNTER;

/// Times bevy_weighted_path beside other pathfinders, and prints Markdown tables.
///
/// Exits with 1 if one of this crate's paths is wrong or a peer could not run, and with 2 on bad input.
#[derive(Parser)]
struct Options {
    /// A folder of NAME.terrain.json and NAME.queries.json [default: seeded maps]
    folder: Option<PathBuf>,
    /// Run only these maps
    #[arg(long, value_delimiter = ',')]
    maps: Vec<String>,
    /// Run only these beside the exact search; with no value, it runs alone [default: all]
    #[arg(long, value_delimiter = ',', num_args = 0..=1)]
    peers: Option<Vec<Contender>>,
    /// What to measure
    #[arg(long, value_delimiter = ',', default_value = "race,usage,waves,scaling")]
    sections: Vec<Section>,
    #[command(flatten)]
    effort: Effort,
    /// Compile Detour from this checkout of recastnavigation, in place of the system's library
    #[arg(long, value_name = "FOLDER")]
    detour_source: Option<PathBuf>,
    /// Write the plot of time against excess cost
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Put the results in docs/performance.md and docs/performance.svg
    #[arg(long, conflicts_with_all = ["maps", "peers", "sections", "svg"])]
    write_docs: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Section {
    /// Time and path quality, beside the peers
    Race,
    /// Batches on all cores, allocations, and landmark time in full waves
    Usage,
    /// Fields and matrices, beside the routes that they replace
    Waves,
    /// Building and short queries, on seeded maps of up to 1,000,000 triangles
    Scaling,
}

fn benches_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn main() -> ExitCode {
    match run(&Options::parse()) {
        Ok(report) if report.problems.is_empty() => ExitCode::SUCCESS,
        Ok(_) => ExitCode::from(1),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

fn run(options: &Options) -> Result<Report> {
    let wants = |section| options.sections.contains(&section);
    let sources = Source::list(options.folder.as_deref(), &options.maps)?;
    let mut report = Report::new(options.detour_source.is_some());

    let mut contenders = vec![Contender::Exact];
    let mut programs = BTreeMap::new();
    let is_chosen = |peer: &&Contender| options.peers.as_ref().is_none_or(|peers| peers.contains(peer));
    for &peer in Contender::value_variants().iter().filter(is_chosen).filter(|_| wants(Section::Race)) {
        match Program::build(peer, options.detour_source.as_deref()) {
            Ok(program) => {
                contenders.push(peer);
                programs.extend(program.map(|program| (peer, program)));
            }
            Err(error) => report.problems.push(format!("{} was not built: {error}", peer.label())),
        }
    }

    for source in
        sources.iter().filter(|_| [Section::Race, Section::Usage, Section::Waves].into_iter().any(wants))
    {
        eprintln!("running {}", source.name);
        let course = Course::prepare(source).map_err(|error| format!("{}: {error}", source.name))?;
        let mut map = MapReport::new(&source.name, &course);
        let mut problems = course.mismatches.clone();
        if wants(Section::Race) {
            let starter = Starter::new(&course, &programs);
            map.scores = race::race(&course, &starter, &contenders, options.effort, &mut problems);
        }
        map.usage = wants(Section::Usage).then(|| Usage::measure(&course, options.effort));
        if wants(Section::Waves) {
            map.waves = Waves::measure(&course, options.effort)?;
        }
        problems.extend(map.wrong_answers());
        report.problems.extend(problems.iter().map(|problem| format!("{}: {problem}", source.name)));
        report.maps.push(map);
    }
    report.scaling = wants(Section::Scaling).then(|| Scaling::measure(options.effort)).transpose()?;

    print!("{}\n{}", report.markdown(), report.verdicts());
    if let Some(path) = &options.svg {
        report.write_plot(path)?;
    }
    if options.write_docs {
        report.write_docs(&benches_folder().join("../docs"))?;
    }
    Ok(report)
}
