//! Puts links on a map.

use std::sync::Arc;

use super::{Link, WeightedMap};
use crate::wavefront::{OffMeshLink, OffMeshLinks};

/// Why a list of links was refused.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LinkError {
    /// A cost is zero, negative, NaN or too great to add up.
    #[error("link {link} has cost {cost}; a cost must be finite and above zero")]
    #[non_exhaustive]
    InvalidCost {
        /// The link's place in the list.
        link: usize,
        /// The refused cost.
        cost: f64,
    },
    /// A coordinate is NaN or infinite.
    #[error("link {link} has a coordinate that is not finite")]
    #[non_exhaustive]
    NotFinite {
        /// The link's place in the list.
        link: usize,
    },
}

/// A link must cost less than this, so that sums of costs cannot overflow.
const GREATEST_COST: f64 = 1e200;

impl WeightedMap {
    /// This map with `links` in place of any that it had. It shares the ground, and keeps the landmarks
    /// but not the hubs.
    ///
    /// A link with an end that is not within the default snap distance of walkable ground is
    /// [left out](Self::unused_links).
    ///
    /// # Errors
    ///
    /// If a link's cost or ends are not usable numbers.
    pub fn with_links(&self, links: impl IntoIterator<Item = Link>) -> Result<Self, LinkError> {
        let (mut list, mut unused) = (Vec::new(), Vec::new());
        for (index, link) in links.into_iter().enumerate() {
            let cost = link.cost();
            if !(cost > 0.0 && cost < GREATEST_COST) {
                return Err(LinkError::InvalidCost { link: index, cost });
            }
            if !link.ends().iter().all(|end| end.is_finite()) {
                return Err(LinkError::NotFinite { link: index });
            }
            match link.ends().map(|end| self.locate(end, None)) {
                [Some(from), Some(to)] => {
                    list.push(OffMeshLink {
                        ends: [from, to],
                        cost,
                        is_one_way: link.is_one_way(),
                        link: index,
                    });
                }
                _ => unused.push(index),
            }
        }
        let links = Arc::new(OffMeshLinks::new(&self.view, list, unused));
        let landmarks = self.landmarks.as_ref().map(|landmarks| {
            landmarks.linked(&self.view, &links).map_or_else(|| Arc::clone(landmarks), Arc::new)
        });
        Ok(Self { links, landmarks, hubs: None, ..self.clone() })
    }

    /// The indices, in the list given to [`with_links`](Self::with_links), of links with an end off the map.
    pub fn unused_links(&self) -> &[usize] {
        &self.links.unused
    }
}
