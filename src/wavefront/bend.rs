//! The tree of bends: a node for each source and each edge that refracts its rays.
//!
//! Any ray between two siblings can be recomputed from this tree, so a bundle stores only the siblings.

use glam::DVec2;

use super::links::DirectedLinkId;
use super::ray::{Ray, RigidTransform, SHALLOW, heading};
use crate::subdivision::{HalfEdgeId, VertexId, index_type};

index_type!(
    /// A node in the tree of bends.
    BendId
);
index_type!(
    /// An edge that some bundle crossed.
    CrossingId
);

impl CrossingId {
    /// Marks the start of a history: no edge has been crossed yet.
    pub const NONE: Self = Self(u32::MAX);
}

/// One step of a bundle's history, for tracing back over folded ground.
#[derive(Clone, Copy, Debug)]
pub(super) struct Crossing {
    pub edge: HalfEdgeId,
    pub previous: CrossingId,
}

/// The previous point on a path. The path runs straight from there to the point that stores this value.
#[derive(Clone, Copy, Debug)]
pub(super) enum Via {
    /// One of the points where the wave began.
    Origin(u32),
    /// The far end of a link.
    Link(DirectedLinkId),
    Vertex(VertexId),
    /// Ray `u` of `bend`, at `s` along the edge of `crossing`.
    Ray {
        bend: BendId,
        crossing: CrossingId,
        u: f64,
        s: f64,
    },
}

/// The place where a family of rays begins: a root of the tree of bends.
#[derive(Clone, Copy, Debug)]
pub(super) struct RaySource {
    pub shape: SourceShape,
    /// The cost at the origin of the source's frame.
    pub cost: f64,
    /// The weight of the face in which the rays start.
    pub weight: f64,
    pub via: Via,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum SourceShape {
    /// Rays fan out from a point. The source's frame is that of the first edge that the rays cross, with its
    /// origin moved to `position`.
    Point { position: DVec2 },
    /// Parallel rays leave `edge` at the critical angle. Ray `u` leaves at `s = u`.
    Critical { edge: HalfEdgeId, slope: f64, direction: DVec2 },
}

/// The rays of `parent` meet an edge with a different weight beyond.
#[derive(Clone, Copy, Debug)]
pub(super) struct Refraction {
    pub parent: BendId,
    pub crossing: CrossingId,
    /// Maps the parent's frame to the edge's frame.
    pub transform: RigidTransform,
    pub len: f64,
    pub weight_before: f64,
    /// The weight before, over the weight after.
    pub ratio: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Bend {
    Source(RaySource),
    Refraction(Refraction),
}

/// The `u` of a point source's ray: the tangent of half its angle from the first edge's normal.
///
/// Unlike a position along that edge, this parameter stays well conditioned when the source almost touches
/// the edge.
pub(super) fn fan_parameter(direction: DVec2) -> f64 {
    direction.x / (1.0 + direction.y)
}

impl RaySource {
    #[inline(always)]
    pub fn ray(&self, u: f64) -> Ray {
        match self.shape {
            SourceShape::Point { .. } => {
                let direction = DVec2::new(2.0 * u, (1.0 - u) * (1.0 + u)) / (1.0 + u * u);
                Ray { u, s: 0.0, direction, cost: self.cost }
            }
            SourceShape::Critical { slope, direction, .. } => {
                Ray { u, s: u, direction, cost: self.cost + slope * u }
            }
        }
    }
}

impl Refraction {
    #[inline(always)]
    pub fn bend(&self, ray: &Ray) -> Ray {
        ray.advance(&self.transform, self.len, self.weight_before).refracted(self.ratio)
    }

    /// Whether the ray that leaves as `bent` came in at a shallow angle.
    pub fn was_grazed_by(&self, bent: &Ray) -> bool {
        heading(bent.direction.x / self.ratio).y < SHALLOW
    }
}

#[derive(Debug, Default)]
pub(super) struct Bends {
    nodes: Vec<Bend>,
}

/// A reusable buffer for the refractions of one [`Chain`].
#[derive(Debug, Default)]
pub(super) struct ChainBuffer(Vec<Refraction>);

/// A source, and the refractions that lead from it to one bend.
pub(super) struct Chain<'a> {
    pub source: &'a RaySource,
    /// The latest comes first.
    pub refractions: &'a [Refraction],
}

impl Bends {
    pub fn clear(&mut self) {
        self.nodes.clear();
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn shrink_to_fit(&mut self) {
        self.nodes.shrink_to_fit();
    }

    /// Keeps only the chains that end at `ends`. Returns each kept bend's new id, at its old index.
    pub fn retain_chains(&mut self, ends: impl Iterator<Item = BendId>) -> Vec<BendId> {
        let mut is_kept = vec![false; self.nodes.len()];
        for mut bend in ends {
            while !std::mem::replace(&mut is_kept[bend.index()], true)
                && let Bend::Refraction(refraction) = &self.nodes[bend.index()]
            {
                bend = refraction.parent;
            }
        }
        // A parent comes before its children, so it has its new id by the time they need it.
        let (mut ids, mut count) = (Vec::with_capacity(self.nodes.len()), 0);
        for (index, is_kept) in is_kept.into_iter().enumerate() {
            ids.push(BendId::new(count));
            if is_kept {
                self.nodes[count] = self.nodes[index];
                if let Bend::Refraction(refraction) = &mut self.nodes[count] {
                    refraction.parent = ids[refraction.parent.index()];
                }
                count += 1;
            }
        }
        self.nodes.truncate(count);
        ids
    }

    #[inline(always)]
    pub fn add(&mut self, bend: Bend) -> BendId {
        self.nodes.push(bend);
        BendId::new(self.nodes.len() - 1)
    }

    #[inline(always)]
    pub fn chain<'a>(&'a self, mut bend: BendId, ChainBuffer(steps): &'a mut ChainBuffer) -> Chain<'a> {
        steps.clear();
        loop {
            match &self.nodes[bend.index()] {
                Bend::Source(source) => return Chain { source, refractions: steps },
                Bend::Refraction(refraction) => {
                    steps.push(*refraction);
                    bend = refraction.parent;
                }
            }
        }
    }
}

impl Chain<'_> {
    /// Whether ray `u` meets or leaves some edge at a shallow angle. From there on, the ray's direction is
    /// still accurate but its position is not.
    #[cold]
    pub fn grazes(&self, u: f64) -> bool {
        let mut ray = self.source.ray(u);
        self.refractions.iter().rev().any(|refraction| {
            ray = refraction.bend(&ray);
            refraction.was_grazed_by(&ray) || ray.direction.y < SHALLOW
        })
    }

    /// Ray `u` as it leaves the last bend, in that bend's frame.
    #[inline(always)]
    pub fn trace(&self, u: f64) -> Ray {
        self.refractions.iter().rev().fold(self.source.ray(u), |ray, refraction| refraction.bend(&ray))
    }
}
