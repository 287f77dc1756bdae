//! A wave as plain geometry.

use super::CostField;
use crate::wavefront::{TracedBundle, TracedPoint};

/// The wave behind a [`CostField`], as plain geometry to draw. The `wavefront` example animates one.
///
/// It shows the search's internal work, so its bundles may differ between releases.
///
/// ```
/// use bevy_weighted_path::{BundleKind, CostTable, FieldRequest, Ground, WeightedMap};
///
/// let ground = Ground::grid([('.', "grass"), ('~', "mud")], ["....", "~~~~"], 1.0);
/// let map = WeightedMap::new(ground.build()?, &CostTable::new().with("grass", 1.0).with("mud", 2.0))?;
/// let trace = map.field(&FieldRequest::from_start([0.5, 0.3]))?.trace();
///
/// assert!(trace.bundles().iter().any(|bundle| bundle.kind == BundleKind::Refracted));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct WaveTrace {
    bundles: Vec<TracedBundle>,
    sources: Vec<TracedPoint>,
}

impl WaveTrace {
    /// Each bundle in each face that it crossed, in the order of the search. They overlap where waves meet.
    pub fn bundles(&self) -> &[TracedBundle] {
        &self.bundles
    }

    /// Where the wave began, and then each vertex that sent out rays of its own.
    pub fn sources(&self) -> &[TracedPoint] {
        &self.sources
    }
}

impl CostField {
    /// The wave itself, to draw.
    pub fn trace(&self) -> WaveTrace {
        WaveTrace { bundles: self.wave().sketch_bundles(), sources: self.wave().sketch_sources() }
    }
}
