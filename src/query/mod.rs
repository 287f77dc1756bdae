//! `WeightedMap` and its queries: routes, fields, ranges, straight walks and points.

mod budget;
mod construct;
mod field;
mod field_builder;
mod hub_builder;
mod hub_matrix;
mod landmark_builder;
mod link;
mod linking;
mod look_up;
mod map;
mod matrix;
mod probe;
mod random;
mod range;
mod raycast;
mod request;
mod route;
mod search;
#[cfg(test)]
mod tests;
mod trace;
mod walk;

#[cfg(feature = "bevy")]
pub(crate) use budget::Cut;
pub use construct::BuildError;
pub use field::CostField;
pub use field_builder::{FieldBuilder, FieldRequest};
pub use hub_builder::HubBuilder;
pub use landmark_builder::LandmarkBuilder;
pub use link::Link;
pub use linking::LinkError;
pub use map::WeightedMap;
pub use range::{MovementRange, RangePolygon};
pub use request::{MapPoint, RouteRequest};
pub use route::{LinkCrossing, Route, RouteError};
pub use search::Search;
pub use trace::WaveTrace;
pub use walk::Walk;
