//! The project's targets, beside what was measured.

use Bound::{Above, AtLeast, AtMost};

use super::format::{Table, figure, tiny};
use super::{EXACT, MapReport, Report};
use crate::contenders::Contender::{Detour, Epsilon, Exact, Hubs, Landmass, Polyanya, Steiner};
use crate::usage::Usage;

/// The maps over which the ratio to Detour is averaged.
const HEADLINE_MAPS: [&str; 8] = [
    "gnollwood",
    "icecrown",
    "world-512",
    "patches-1k",
    "patches-10k",
    "speckle-10k",
    "aurora",
    "iron-harvest",
];

#[derive(Clone, Copy)]
enum Bound {
    AtMost(f64),
    AtLeast(f64),
    Above(f64),
}

impl Bound {
    fn holds(self, value: f64) -> bool {
        match self {
            AtMost(limit) => value <= limit,
            AtLeast(limit) => value >= limit,
            Above(limit) => value > limit,
        }
    }

    /// Greater for a value that is worse.
    fn badness(self, value: f64) -> f64 {
        if matches!(self, AtMost(_)) { value } else { -value }
    }

    fn text(self) -> String {
        match self {
            AtMost(EXACT) => format!("≤ {EXACT:e}"),
            AtMost(limit) => format!("≤ {limit}"),
            AtLeast(limit) => format!("≥ {limit}"),
            Above(limit) => format!("> {limit}"),
        }
    }
}

struct Targets<'a> {
    maps: &'a [MapReport],
    table: Table,
}

/// The first bound must hold; a second is an aim.
impl Targets<'_> {
    fn add(&mut self, name: &str, bounds: &[Bound], value: f64, place: &str) {
        let verdict = match bounds.iter().take_while(|bound| bound.holds(value)).count() {
            _ if bounds.is_empty() => "",
            0 => "**missed**",
            1 => "met",
            _ => "aim met",
        };
        let measured = if value > 0.0 && value < 1e-3 { tiny(value) } else { figure(value) };
        let [must, aim] = [0, 1].map(|rank| bounds.get(rank).map(|bound| bound.text()));
        self.table
            .row(name, [must, aim].into_iter().chain([measured, place.into(), verdict.into()].map(Some)));
    }

    fn worst_map(&mut self, name: &str, bounds: &[Bound], value: impl Fn(&MapReport) -> Option<f64>) {
        let values = self.maps.iter().filter_map(|map| Some((value(map)?, &map.name)));
        let badness = |value| bounds[0].badness(value);
        if let Some((worst, map)) = values.max_by(|a, b| badness(a.0).total_cmp(&badness(b.0))) {
            self.add(name, bounds, worst, map);
        }
    }

    fn worst_usage(&mut self, name: &str, bound: Bound, value: fn(&Usage) -> f64) {
        self.worst_map(name, &[bound], |map| map.usage.as_ref().map(value));
    }

    /// Without all the headline maps it is the mean of whichever ran, and gets no verdict.
    fn geometric_mean(&mut self, name: &str, bounds: &[Bound], value: impl Fn(&MapReport) -> Option<f64>) {
        let headline: Option<Vec<f64>> = HEADLINE_MAPS.iter().map(|name| value(self.map(name)?)).collect();
        let (values, bounds, kind) = match headline {
            Some(values) => (values, bounds, "headline maps"),
            None => (self.maps.iter().filter_map(value).collect(), &[][..], "run"),
        };
        if !values.is_empty() {
            let mean = (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp();
            self.add(name, bounds, mean, &format!("the {} {kind}", values.len()));
        }
    }

    fn map(&self, name: &str) -> Option<&MapReport> {
        self.maps.iter().find(|map| map.name == name)
    }
}

fn add_hub_targets(targets: &mut Targets<'_>) {
    let on = |names: &'static [&str], value: fn(&MapReport) -> Option<f64>| {
        move |map: &MapReport| value(map).filter(|_| names.contains(&map.name.as_str()))
    };
    let over_detour = |map: &MapReport| map.ratio(Hubs, Detour);
    targets.geometric_mean("Hubs / Detour, geometric mean", &[AtMost(0.5), AtMost(0.2)], over_detour);
    targets.worst_map(
        "Hubs / Detour, headline maps",
        &[AtMost(1.2), AtMost(0.5)],
        on(&HEADLINE_MAPS, over_detour),
    );
    targets.worst_map(
        "Detour / hubs",
        &[AtLeast(8.0), AtLeast(25.0)],
        on(&["patches-100k"], |map| map.ratio(Detour, Hubs)),
    );
    targets.worst_map(
        "Landmarks / hubs",
        &[AtLeast(6.0), AtLeast(15.0)],
        on(&["patches-100k"], |map| map.ratio(Exact, Hubs)),
    );
    targets.worst_map("Hubs / landmarks", &[AtMost(1.05)], |map| map.ratio(Hubs, Exact));
    let matrix = on(&["world-512"], |map| map.waves.as_ref().map(|waves| waves.matrix / waves.hub_matrix));
    targets.worst_map("A matrix / one with hubs", &[AtLeast(10.0), AtLeast(50.0)], matrix);
    let bytes = on(&HEADLINE_MAPS, |map| Some(map.per_triangle(map.hubs)));
    targets.worst_map("Hubs' bytes a triangle", &[AtMost(1000.0), AtMost(300.0)], bytes);
    let time = on(&HEADLINE_MAPS, |map| Some(map.hubs.seconds / map.landmark_seconds));
    targets.worst_map("Preparing hubs / landmarks", &[AtMost(20.0), AtMost(4.0)], time);
}

pub fn table(report: &Report) -> Table {
    let table = Table::new(
        "Targets",
        "A ratio is of mean times. Where a map is named, it is the worst one.",
        &["Target", "Must", "Aim", "Measured", "On", "Verdict"],
    );
    let mut targets = Targets { maps: &report.maps, table };
    targets.worst_map("Relative error in cost", &[AtMost(EXACT)], |map| map.deviation);
    targets.geometric_mean("Exact / Detour, geometric mean", &[AtMost(2.0), AtMost(1.0)], |map| {
        map.ratio(Exact, Detour)
    });
    targets.geometric_mean("ε = 0.01 / Detour, geometric mean", &[AtMost(1.5), AtMost(0.5)], |map| {
        map.ratio(Epsilon, Detour)
    });
    targets.worst_usage("ε = 0.01 / exact, query by query", AtMost(1.0), |usage| usage.epsilon_time);
    targets.worst_map("landmass / exact, flat maps", &[AtLeast(3.0), AtLeast(10.0)], |map| {
        map.ratio(Landmass, Exact).filter(|_| map.is_flat)
    });
    targets.worst_map("polyanya / exact", &[AtLeast(1.5), AtLeast(3.0)], |map| map.ratio(Polyanya, Exact));
    targets.worst_map("Steiner A* / exact", &[Above(1.0)], |map| map.ratio(Steiner, Exact));
    if let [Some(large), Some(small)] =
        ["patches-100k", "patches-10k"].map(|name| targets.map(name)?.mean(Exact))
    {
        targets.add("patches-100k / patches-10k", &[AtMost(10.0), AtMost(5.0)], large / small, "");
    }
    targets.worst_map("Bytes a triangle", &[AtMost(500.0), AtMost(250.0)], |map| {
        Some(map.per_triangle(map.preparation))
    });
    targets.worst_usage("Landmarks, in full waves", AtMost(40.0), Usage::landmark_waves);
    targets.worst_usage("Batch speed-up", AtLeast(1.7), |usage| usage.batch_speed_up);
    targets.worst_usage("Allocations beyond the result", AtMost(0.0), |usage| {
        usage.most_scratch_allocations as f64
    });
    if let Some(waves) =
        report.maps.iter().find(|map| map.name == "world-512").and_then(|map| map.waves.as_ref())
    {
        targets.add("10,000 routes / a field", &[AtLeast(50.0)], waves.routes / waves.field, "world-512");
        let names = ["`pathfinding`'s Dijkstra / a field", "Dijkstra over arrays / a field"];
        for (name, seconds) in names.into_iter().zip(waves.dijkstra.into_iter().flatten()) {
            targets.add(name, &[Above(1.0)], seconds / waves.field, "world-512");
        }
        targets.add(
            "10,000 routes / a matrix",
            &[AtLeast(3.0)],
            waves.matrix_routes / waves.matrix,
            "world-512",
        );
    }
    add_hub_targets(&mut targets);
    if let Some(scaling) = &report.scaling {
        let [_, short] = &scaling.short_queries;
        targets.add("Short query, huge map / small map", &[], short.huge / short.small, "seeded");
        if let [_, small, .., huge] = &scaling.builds[..] {
            let growth = huge.rates().into_iter().zip(small.rates()).map(|(huge, small)| huge / small);
            targets.add("Build time / (n log n), huge / small", &[], growth.fold(0.0, f64::max), "seeded");
        }
    }
    targets.table
}
