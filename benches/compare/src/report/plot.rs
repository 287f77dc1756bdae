//! The plot of time against excess cost.

use bench_protocol::Result;
use plotters::coord::combinators::WithKeyPoints;
use plotters::coord::types::RangedCoordi32;
use plotters::prelude::*;

use super::Report;
use crate::contenders::Contender;

const FONT: (&str, u32) = ("sans-serif", 16);
const RATIO_TICKS: [f64; 13] = [0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0];
const EXCESS_TICKS: [f64; 9] = [0.0, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0];

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
fn colour(contender: Contender) -> RGBColor {
    match contender {
        Contender::Exact => RGBColor(0, 114, 178),
        Contender::Epsilon => RGBColor(86, 180, 233),
        Contender::Hubs => RGBColor(240, 228, 66),
        Contender::Detour => RGBColor(213, 94, 0),
        Contender::Landmass => RGBColor(230, 159, 0),
        Contender::Polyanya => RGBColor(0, 0, 0),
        Contender::Grid => RGBColor(204, 121, 167),
        Contender::Steiner => RGBColor(0, 158, 115),
    }
}

/// A dot for each contender on each map. Times are relative to the exact search's, so all maps share the axes.
pub fn time_against_excess(report: &Report) -> Result<String> {
    let dots = |contender| {
        report.maps.iter().filter_map(move |map| {
            let excess = map.score(contender)?.quality.mean_excess()?;
            Some((map.ratio(contender, Contender::Exact)?, 100.0 * excess))
        })
    };
    let all = || report.contenders().into_iter().flat_map(dots);
    if all().next().is_none() {
        return Err("there is nothing to plot: no path was timed and priced".into());
    }
    let across = Axis::new(f64::log10, &RATIO_TICKS, all().map(|dot| dot.0).chain([0.5, 2.0]));
    let up =
        Axis::new(|excess| excess.max(0.0).sqrt(), &EXCESS_TICKS, all().map(|dot| dot.1).chain([0.0, 1.0]));

    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (900, 500)).into_drawing_area();
    area.fill(&WHITE)?;
    let (plot, legend) = area.split_horizontally(710);
    let mut chart = ChartBuilder::on(&plot)
        .caption("Time against excess cost: a dot for each map", ("sans-serif", 22))
        .margin(16)
        .x_label_area_size(48)
        .y_label_area_size(64)
        .build_cartesian_2d(across.coordinates(), up.coordinates())?;
    chart
        .configure_mesh()
        .x_desc("Mean time of a query, as a multiple of the exact search's (log scale)")
        .y_desc("Mean cost above the optimum (square-root scale)")
        .x_label_formatter(&|&place| across.label(place, "×"))
        .y_label_formatter(&|&place| up.label(place, "%"))
        .label_style(FONT)
        .bold_line_style(BLACK.mix(0.12))
        .draw()?;
    for (row, contender) in (0..).zip(report.contenders()) {
        let style = colour(contender).mix(0.8).filled();
        let radius = if contender == Contender::Exact { 9 } else { 5 };
        let place = |(ratio, excess)| (across.place(ratio), up.place(excess));
        chart.draw_series(dots(contender).map(|dot| Circle::new(place(dot), radius, style)))?;
        let owner = if contender.is_ours() { "this crate, " } else { "" };
        let name = Text::new(format!("{owner}{}", contender.label()), (16, -5), FONT);
        legend.draw(&(EmptyElement::at((12, 70 + 26 * row)) + Circle::new((0, 0), radius, style) + name))?;
    }
    area.present()?;
    drop(chart);
    drop((plot, legend, area));
    Ok(svg)
}

/// A scale that spreads out small values, laid on whole numbers.
struct Axis {
    warp: fn(f64) -> f64,
    ticks: &'static [f64],
    /// The warped values at the two ends.
    low: f64,
    high: f64,
}

impl Axis {
    const LENGTH: i32 = 10_000;
    const MARGIN: i32 = 400;

    fn new(warp: fn(f64) -> f64, ticks: &'static [f64], values: impl Iterator<Item = f64>) -> Self {
        let widen = |(low, high): (f64, f64), value| (low.min(value), high.max(value));
        let (low, high) = values.map(warp).fold((f64::INFINITY, f64::NEG_INFINITY), widen);
        Self { warp, ticks, low, high }
    }

    fn place(&self, value: f64) -> i32 {
        (((self.warp)(value) - self.low) / (self.high - self.low) * f64::from(Self::LENGTH)) as i32
    }

    fn coordinates(&self) -> WithKeyPoints<RangedCoordi32> {
        let range = -Self::MARGIN..Self::LENGTH + Self::MARGIN;
        let ticks = self.ticks.iter().map(|&tick| self.place(tick)).filter(|place| range.contains(place));
        range.clone().with_key_points(ticks.collect())
    }

    fn label(&self, place: i32, unit: &str) -> String {
        let tick = self.ticks.iter().find(|&&tick| self.place(tick) == place);
        tick.map(|tick| format!("{tick}{unit}")).unwrap_or_default()
    }
}
