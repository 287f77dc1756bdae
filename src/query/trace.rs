//! A wave as plain geometry.

use super::CostField;
use super::budget::allowance;
use crate::wavefront::{Memory, TracedBundle, TracedPoint};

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
    ///
    /// A [compact field](CostField#large-open-ground) runs its wave again for this, and the trace can be huge.
    pub fn trace(&self) -> WaveTrace {
        let (mut field, mut memory) = (self.wave(), Memory::default());
        if field.memory.is_compacted() {
            let mut wave = field.begin_again(&mut memory, allowance(self.budget()));
            wave.never_compact();
            wave.advance(usize::MAX);
            field.memory = &memory;
        }
        WaveTrace { bundles: field.sketch_bundles(), sources: field.sketch_sources() }
    }
}
