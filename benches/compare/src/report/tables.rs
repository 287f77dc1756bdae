//! The tables of measurements.

use super::format::{Table, figure, micros, millis, percent, tiny};
use super::{MapReport, Report};
use crate::contenders::Contender;
use crate::race::Score;
use crate::scaling::Scaling;

pub fn all(report: &Report) -> Vec<Table> {
    let mut tables = vec![maps(report)];
    tables.extend(races(report));
    tables.extend([hubs(report), usage(report), waves(report)]);
    tables.extend(report.scaling.iter().flat_map(|scaling| [builds(scaling), short_queries(scaling)]));
    tables
}

fn maps(report: &Report) -> Table {
    let mut table = Table::new(
        "Maps",
        "The errors are the largest relative gaps: of this crate's cost from the reference, and of its line, priced by\n\
         the benchmark, from the optimum.",
        &[
            "Map",
            "Triangles",
            "Queries",
            "Build, ms",
            "Landmarks, ms",
            "Bytes a triangle",
            "Cost error",
            "Line error",
        ],
    );
    for map in &report.maps {
        let cells = [
            map.triangles.to_string(),
            map.queries.to_string(),
            millis(map.build_seconds),
            millis(map.landmark_seconds),
            figure(map.per_triangle(map.preparation)),
        ];
        let errors = [map.deviation, map.line_deviation()].map(|error| error.map(tiny));
        table.row(&map.name, cells.map(Some).into_iter().chain(errors));
    }
    table
}

fn races(report: &Report) -> [Table; 5] {
    let all = report.contenders();
    // Hubs have a table of their own.
    let all_but =
        |left_out| Vec::from_iter(all.iter().copied().filter(|it| ![left_out, Contender::Hubs].contains(it)));
    let by_contender =
        |title, note, columns: &[Contender], cell: fn(&MapReport, &Score) -> Option<String>| {
            let heading: Vec<_> =
                ["Map"].into_iter().chain(columns.iter().map(|column| column.label())).collect();
            let mut table = Table::new(title, note, &heading);
            for map in &report.maps {
                table.row(&map.name, columns.iter().map(|&column| cell(map, map.score(column)?)));
            }
            table
        };
    [
        by_contender("Time", "Microseconds a query: mean / 99th percentile.", &all, |_, score| {
            Some(format!("{} / {}", micros(score.times.mean()), micros(score.times.percentile_99())))
        }),
        by_contender(
            "Ratio",
            "The exact search's mean time over each other's. Above 1, the other is faster.",
            &all_but(Contender::Exact),
            |map, score| map.ratio(Contender::Exact, score.contender).map(figure),
        ),
        by_contender(
            "Excess cost",
            "Per cent above the optimum: mean / worst.",
            &all,
            |_, Score { quality, .. }| {
                Some(format!("{} / {}", percent(quality.mean_excess()?), percent(quality.worst_excess()?)))
            },
        ),
        by_contender("Bad paths", "These count in the times, and not in the excess.", &all, |_, score| {
            let quality = &score.quality;
            let counts = [
                (quality.failed, "failed"),
                (quality.partial, "partial"),
                (quality.off_ground, "off the ground"),
            ];
            let words =
                counts.iter().filter(|count| count.0 > 0).map(|(count, kind)| format!("{count} {kind}"));
            words.reduce(|list, next| format!("{list}, {next}"))
        }),
        by_contender(
            "Preparation",
            "Milliseconds / bytes a triangle.",
            &all_but(Contender::Epsilon),
            |map, &Score { preparation, .. }| {
                Some(format!("{} / {}", millis(preparation.seconds), figure(map.per_triangle(preparation))))
            },
        ),
    ]
}

fn hubs(report: &Report) -> Table {
    let mut table = Table::new(
        "Hubs",
        "A query's mean time with hubs, over that with landmarks alone and over Detour's. Preparing them, or finding that\n\
         the map is better without, is on all cores. The last column is how many times faster a 100 by 100 matrix is.",
        &[
            "Map",
            "Over landmarks",
            "Over Detour",
            "Preparing, ms",
            "Over the landmarks'",
            "Bytes a triangle",
            "Matrix",
        ],
    );
    for map in &report.maps {
        let cells = [
            map.ratio(Contender::Hubs, Contender::Exact).map(figure),
            map.ratio(Contender::Hubs, Contender::Detour).map(figure),
            Some(millis(map.hubs.seconds)),
            Some(figure(map.hubs.seconds / map.landmark_seconds)),
            Some(if map.has_hubs { figure(map.per_triangle(map.hubs)) } else { "no hubs".into() }),
            map.waves.as_ref().map(|waves| figure(waves.matrix / waves.hub_matrix)),
        ];
        table.row(&map.name, cells);
    }
    table
}

fn usage(report: &Report) -> Table {
    let mut table = Table::new(
        "Cores, allocations and ε",
        "The speed-up is of `route_all` over one thread. Allocations are a warm query's: mean / most / most that the\n\
         result does not hold. Landmarks are prepared on all cores, and a full wave runs on one. The last column\n\
         is the time / the work with ε = 0.01 over those without, with each query put both ways in a row.",
        &["Map", "Batch speed-up", "Allocations", "Full wave, ms", "Landmarks, in waves", "With ε"],
    );
    for (map, usage) in report.maps.iter().filter_map(|map| Some((map, map.usage.as_ref()?))) {
        let allocations = format!(
            "{:.1} / {} / {}",
            usage.mean_allocations, usage.most_allocations, usage.most_scratch_allocations
        );
        let cells = [
            figure(usage.batch_speed_up),
            allocations,
            millis(usage.wave_seconds),
            figure(usage.landmark_waves()),
            format!("{:.3} / {:.3}", usage.epsilon_time, usage.epsilon_work),
        ];
        table.row(&map.name, cells.map(Some));
    }
    table
}

fn waves(report: &Report) -> Table {
    let mut table = Table::new(
        "Fields and matrices",
        "Milliseconds for one field and 10,000 look-ups, and for a 100 by 100 matrix; and how many times longer the\n\
         other ways take. The matrix and its routes both use all cores. Maps whose routes take over 15 seconds are left out.",
        &[
            "Map",
            "Field, ms",
            "10,000 routes",
            "Dijkstra, `pathfinding`",
            "Dijkstra, arrays",
            "Matrix, ms",
            "Its routes",
        ],
    );
    for (map, waves) in report.maps.iter().filter_map(|map| Some((map, map.waves.as_ref()?))) {
        let cells = [
            Some(millis(waves.field)),
            Some(figure(waves.routes / waves.field)),
            waves.dijkstra.map(|[library, _]| figure(library / waves.field)),
            waves.dijkstra.map(|[_, arrays]| figure(arrays / waves.field)),
            Some(millis(waves.matrix)),
            Some(figure(waves.matrix_routes / waves.matrix)),
        ];
        table.row(&map.name, cells);
    }
    table
}

fn builds(scaling: &Scaling) -> Table {
    let mut table = Table::new(
        "Building",
        "From a list of triangles to a map that answers queries, without landmarks.",
        &["Input triangles", "Flat, ms", "3D, ms", "Flat, ns / (n log₂ n)", "3D, ns / (n log₂ n)"],
    );
    for build in &scaling.builds {
        let cells = build.seconds.map(millis).into_iter().chain(build.rates().map(|rate| figure(rate * 1e9)));
        table.row(&build.triangles.to_string(), cells.map(Some));
    }
    table
}

fn short_queries(scaling: &Scaling) -> Table {
    let mut table = Table::new(
        "Short queries",
        "Mean microseconds for the same queries, five cells long, on a map and on a larger one that has it as a corner.",
        &["Landmarks", "10,000 input triangles", "1,000,000 input triangles", "Ratio"],
    );
    for (name, times) in ["without", "with"].into_iter().zip(&scaling.short_queries) {
        table
            .row(name, [micros(times.small), micros(times.huge), figure(times.huge / times.small)].map(Some));
    }
    table
}
