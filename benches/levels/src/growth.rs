//! How the time and memory of a build with voxels grow with the level.

use std::iter::repeat;
use std::path::Path;
use std::process::{Command, Stdio};

use bevy_weighted_path::{DVec3, Ground, LevelRules};
use peak_alloc::PeakAlloc;

use crate::art::Art;
use crate::measure::{build, median};
use crate::{CELL, Result};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const ROUNDS: usize = 3;

/// The result of `job`, and the most memory that it held.
pub fn peak_bytes<T>(job: impl FnOnce() -> T) -> (T, usize) {
    HEAP.reset_peak_usage();
    let before = HEAP.current_usage();
    (job(), HEAP.peak_usage() - before)
}

/// Builds `count` copies of a level, and prints the processor time and the peak memory.
pub fn print_cost_of_copies(art: &Art, count: u32) -> Result<()> {
    let ground = copies(art, count);
    let (built, bytes) = peak_bytes(|| build(&ground));
    println!("[{}, {bytes}]", built?.1);
    Ok(())
}

/// The processor time and the peak memory for ten copies of the level in a file, over those for one.
///
/// Each build has a new process. In one process, only the small build would find all its memory mapped already.
pub fn tenfold(level: &Path) -> Result<[f64; 2]> {
    let cost = |count: &str| -> Result<[f64; 2]> {
        let mut command = Command::new(std::env::current_exe()?);
        let output = command.args(["--copies", count]).arg(level).stderr(Stdio::inherit()).output()?;
        Ok(serde_json::from_slice(&output.stdout)?)
    };
    let ratios = (0..ROUNDS).map(|_| growth(|| cost("1"), || cost("10"), 10));
    let ratios = ratios.collect::<Result<Vec<_>>>()?;
    Ok([0, 1].map(|measure| median(ratios.iter().map(|ratio| ratio[measure]))))
}

/// The time and memory of a `large` job, over the mean of a `small` one that is done `count` times.
///
/// The small ones go before and after it and last about as long in all, so a shared machine's slow spells count alike.
pub fn growth(
    small: impl Fn() -> Result<[f64; 2]>,
    large: impl FnOnce() -> Result<[f64; 2]>,
    count: u32,
) -> Result<[f64; 2]> {
    let half = || (0..count / 2).map(|_| small()).collect::<Result<Vec<_>>>();
    let (before, large, after) = (half()?, large()?, half()?);
    let total = |measure: usize| before.iter().chain(&after).map(|it| it[measure]).sum::<f64>();
    Ok([0, 1].map(|measure| large[measure] * (before.len() + after.len()) as f64 / total(measure)))
}

/// In rows of five, edge to edge.
fn copies(art: &Art, count: u32) -> Ground {
    let corners = || art.0.iter().flatten().copied();
    let size = corners().fold(DVec3::NEG_INFINITY, DVec3::max) - corners().fold(DVec3::INFINITY, DVec3::min);
    let offsets = (0..count).map(|copy| size * DVec3::new(f64::from(copy % 5), f64::from(copy / 5), 0.0));
    let vertices = Vec::from_iter(offsets.flat_map(|offset| corners().map(move |corner| corner + offset)));
    let triangles =
        (0..vertices.len() as u32).step_by(3).map(|first| [first, first + 1, first + 2]).collect();
    Ground::mesh(vertices, triangles, repeat("ground"))
        .with_level_rules(LevelRules::default().with_voxels(CELL))
}
