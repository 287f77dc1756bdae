//! Builds a level and asks for its paths, in turn with Recast and Detour.

use std::hint::black_box;
use std::time::Instant;

use bevy_weighted_path::{CostTable, DVec3, Ground, LevelReport, RouteRequest, WeightedMap};
use cpu_time::ProcessTime;

use crate::art::{Art, plan_length};
use crate::level::Pair;
use crate::recast::Recast;
use crate::{CELL, Result};

const RADIUS: f64 = 0.3;
const SNAP: f64 = 0.5;
const BUILD_ROUNDS: usize = 3;
pub const QUERY_ROUNDS: usize = 25;
const PASSES_PER_ROUND: usize = 2;

/// Times are in seconds, and those of builds are processor times.
pub struct Measured {
    pub report: Option<LevelReport>,
    pub pairs: usize,
    /// The pairs with no path, or with one over 1.15 times Detour's length plus 1.
    pub lost: Vec<Pair>,
    pub collisions: Vec<DVec3>,
    pub furthest_from_surface: (f64, DVec3),
    /// Ours, and then Recast's or Detour's.
    pub build: [f64; 2],
    pub query: [f64; 2],
    pub query_with_hubs: f64,
    /// The time to prepare landmarks and hubs.
    pub preparing: f64,
}

pub fn build(ground: &Ground) -> Result<(WeightedMap, f64)> {
    let began = ProcessTime::now();
    let map = WeightedMap::with_radius(ground.build()?, &CostTable::new().with_fallback(1.0), RADIUS)?;
    Ok((map, began.elapsed().as_secs_f64()))
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

fn keep_least(least: &mut [f64], times: impl Iterator<Item = f64>) {
    least.iter_mut().zip(times).for_each(|(least, time)| *least = least.min(time));
}

pub fn measure(ground: &Ground, art: &Art, pairs: &[Pair], recast: &mut Recast) -> Result<Measured> {
    let builds = (0..BUILD_ROUNDS).map(|_| Ok([build(ground)?.1, recast.bake(CELL)?]));
    let builds = builds.collect::<Result<Vec<_>>>()?;
    let map = build(ground)?.0;
    let began = ProcessTime::now();
    let map = map.with_landmarks();
    let with_hubs = map.with_hubs();
    let preparing = began.elapsed().as_secs_f64();

    let requests =
        Vec::from_iter(pairs.iter().map(|it| RouteRequest::new(it.from, it.to).with_snap_distance(SNAP)));
    let mut least_times = [(); 3].map(|()| vec![f64::INFINITY; pairs.len()]);
    for _ in 0..QUERY_ROUNDS {
        for (map, side) in [(&map, 0), (&with_hubs, 2)] {
            let time = |request: &RouteRequest| {
                let began = Instant::now();
                black_box(map.route(request).is_ok());
                began.elapsed().as_secs_f64()
            };
            for _ in 0..PASSES_PER_ROUND {
                keep_least(&mut least_times[side], requests.iter().map(time));
            }
        }
        for _ in 0..PASSES_PER_ROUND {
            keep_least(&mut least_times[1], recast.routes(pairs)?.iter().map(|answer| answer.seconds));
        }
    }

    let medians = |rounds: &[[f64; 2]]| [0, 1].map(|side| median(rounds.iter().map(|round| round[side])));
    let [query, detour, query_with_hubs] = least_times.map(median);
    let mut measured = Measured {
        report: map.geometry().level_report().copied(),
        pairs: pairs.len(),
        lost: Vec::new(),
        collisions: Vec::new(),
        furthest_from_surface: (0.0, DVec3::ZERO),
        build: medians(&builds),
        query: [query, detour],
        query_with_hubs,
        preparing,
    };
    for (&pair, route) in pairs.iter().zip(map.route_all(&requests)) {
        let is_short =
            route.as_ref().is_ok_and(|route| plan_length(route.points()) <= 1.15 * pair.length + 1.0);
        measured.lost.extend((!is_short).then_some(pair));
        let Ok(route) = route else { continue };
        measured.collisions.extend(art.first_collision(route.points()));
        let furthest = art.furthest_from_surface(route.points());
        if furthest.0 > measured.furthest_from_surface.0 {
            measured.furthest_from_surface = furthest;
        }
    }
    Ok(measured)
}
