//! Takes levels from raw art to paths, beside Recast and Detour. `docs/performance.md` has the method.
//!
//! Usage: `levels [--quick] FOLDER_OR_FILE...`. With `--quick`, growth is not measured.
//! `levels --hills [MAPS]` measures seeded hills instead. `MAPS` is a folder with patches-100k and mountain-50k.
//! `levels --copies COUNT FILE` is one build, which the measure of growth runs as a child process.

#[path = "../../../tests/terrain/art.rs"]
mod art;
mod growth;
mod hills;
mod level;
mod measure;
mod recast;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use bevy_weighted_path::LevelRules;

use crate::level::Level;
use crate::measure::{Measured, measure};
use crate::recast::Recast;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const CELL: f64 = 0.1;
/// Too fine for any level that an agent fits in.
const TINY_CELL: f64 = 1e-4;

fn main() -> ExitCode {
    run().inspect_err(|error| eprintln!("error: {error}")).map_or(ExitCode::from(2), |()| ExitCode::SUCCESS)
}

fn run() -> Result<()> {
    let (flags, places): (Vec<_>, Vec<_>) =
        std::env::args_os().skip(1).map(PathBuf::from).partition(|it| it == Path::new("--quick"));
    if let [flag, count, file] = &places[..]
        && flag == Path::new("--copies")
    {
        return growth::print_cost_of_copies(&Level::read(file, &[])?.art, count.to_string_lossy().parse()?);
    }
    let program = std::env::current_exe()?.with_file_name("recast");
    Recast::compile(&program)?;
    if places.first().is_some_and(|it| it == Path::new("--hills")) {
        return hills::run(&program, places.get(1).map(PathBuf::as_path));
    }
    let levels = Level::all_in(&places)?;
    if levels.is_empty() {
        return Err("name a folder of glTF or OBJ levels".into());
    }

    let (mut by_default, mut with_voxels) = (Vec::new(), Vec::new());
    for level in &levels {
        let mut recast = Recast::start(&program, &level.art)?;
        let pairs = level.pairs(&mut recast)?;
        recast.suit_winding_to(&pairs, CELL)?;
        let mut run = |rules: LevelRules| measure(&level.ground(rules), &level.art, &pairs, &mut recast);
        by_default.push(run(LevelRules::default())?);
        with_voxels.push(run(LevelRules::default().with_voxels(CELL))?);
    }
    print_table("With default settings", &levels, &by_default);
    print_table(&format!("With voxels of {CELL}"), &levels, &with_voxels);
    if flags.is_empty() { print_growth(&levels) } else { Ok(()) }
}

fn print_table(title: &str, levels: &[Level], rows: &[Measured]) {
    println!("\n## {title}\n");
    println!(
        "| Level | Triangles | Way | Pairs kept | Through a triangle | Off the surface | Build | Recast's | Query | With hubs | Detour's |"
    );
    println!("|---|--:|---|--:|--:|--:|--:|--:|--:|--:|--:|");
    for (level, row) in levels.iter().zip(rows) {
        let way =
            if row.report.is_some_and(|report| report.cell_size().is_some()) { "Voxels" } else { "Exact" };
        let ([build, bake], [query, detour]) = (row.build.map(|it| it * 1e3), row.query.map(|it| it * 1e6));
        println!(
            "| {} | {} | {way} | {} of {} | {} | {:.3} | {build:.0} ms | {bake:.0} ms | {query:.1} µs | {:.1} µs | {detour:.1} µs |",
            level.name,
            level.art.0.len(),
            row.pairs - row.lost.len(),
            row.pairs,
            row.collisions.len(),
            row.furthest_from_surface.0,
            row.query_with_hubs * 1e6,
        );
    }
    let total = |time: fn(&Measured) -> f64| {
        rows.iter().map(time).sum::<f64>() / rows.iter().map(|it| it.build[1]).sum::<f64>()
    };
    let mean = |time: fn(&Measured) -> f64| {
        let logs =
            Vec::from_iter(rows.iter().filter(|it| it.pairs > 0).map(|it| (time(it) / it.query[1]).ln()));
        (logs.iter().sum::<f64>() / logs.len() as f64).exp()
    };
    println!(
        "\nBuilds in all, over Recast's: {:.2}, or {:.2} with landmarks and hubs. Queries over Detour's, as a geometric mean: {:.2}, or {:.2} with hubs.\n",
        total(|row| row.build[0]),
        total(|row| row.build[0] + row.preparing),
        mean(|row| row.query[0]),
        mean(|row| row.query_with_hubs),
    );
    for (Level { name, .. }, row) in levels.iter().zip(rows) {
        row.report.iter().for_each(|report| println!("- {name}: {report}"));
        row.lost.iter().take(3).for_each(|pair| println!("  - lost: {} to {}", pair.from, pair.to));
        row.collisions.iter().take(3).for_each(|place| println!("  - through a triangle at {place:.3}"));
        if row.furthest_from_surface.0 > CELL / 2.0 {
            println!("  - furthest from the surface at {:.3}", row.furthest_from_surface.1);
        }
    }
}

fn print_growth(levels: &[Level]) -> Result<()> {
    println!("\n## Ten times the level, and cells of {TINY_CELL}\n");
    println!("| Level | Time | Memory | Refused in | With |\n|---|--:|--:|--:|---|");
    for level in levels {
        let [time, memory] = growth::tenfold(&level.path)?;
        let began = Instant::now();
        let refusal = level.ground(LevelRules::default().with_voxels(TINY_CELL)).build().err();
        let (milliseconds, refusal) =
            (began.elapsed().as_millis(), refusal.ok_or("tiny cells were not refused")?);
        println!("| {} | {time:.1} | {memory:.1} | {milliseconds} ms | {refusal} |", level.name);
    }
    Ok(())
}
