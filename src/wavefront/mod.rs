//! The search: a wavefront of refracting rays. `docs/search.md` explains it with figures.

mod aim;
mod band_collapse;
mod bend;
mod bundle;
mod compaction;
mod cross;
mod direct;
mod emit;
mod estimate;
mod field;
mod front;
mod greedy;
mod hubs;
mod labels;
mod landmark_precompute;
mod landmark_repair;
mod landmark_rows;
mod landmark_sites;
mod landmarks;
mod limits;
mod line;
mod links;
mod march;
mod queue;
mod ray;
mod refract;
mod shadow;
mod sketch;
mod targets;
mod trace_back;
mod wave;

pub(crate) use field::{Field, first_direction};
pub(crate) use front::Coverage;
pub(crate) use hubs::{HubSearch, Hubs, LinePrice, MatrixScratch, Pace, prepare_hubs};
pub(crate) use landmark_precompute::{LandmarkPrecompute, flood};
pub(crate) use landmarks::Landmarks;
#[cfg(test)]
pub(crate) use limits::Limits;
pub(crate) use line::{Jump, Line};
pub(crate) use links::{OffMeshLink, OffMeshLinks, ReachableParts, SearchDirection};
pub use sketch::{BundleKind, TracedBundle, TracedPoint};
pub(crate) use targets::BestArrival;
pub(crate) use trace_back::Tracer;
#[cfg(test)]
pub(crate) use wave::Pruning;
pub(crate) use wave::{Map, Memory, Wave};

/// The lesser of two numbers. This is one instruction, where `f64::min` needs three more to handle NaN.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The greater of two numbers; `b` if either is NaN.
#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// Clamps `value` to `low..=high`. Returns `low` if `value` is NaN.
#[inline(always)]
fn within(value: f64, low: f64, high: f64) -> f64 {
    lesser(greater(value, low), high)
}

/// `pair.map(each)`, which the compiler does not always inline.
#[inline(always)]
fn both<T, U>([first, second]: [T; 2], each: impl Fn(T) -> U) -> [U; 2] {
    [each(first), each(second)]
}
