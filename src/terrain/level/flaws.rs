//! Detects where the exact rules give a poor map, because they keep details that a walker would step over.
//!
//! A flaw is a tiny hole, or two edges of the ground that run close beside each other. Edges that meet at an
//! angle are close only near their shared corner. Any clean blockout has those, so they are not flaws.
//!
//! A "foot" here is [`Limits::foot`], the width of an agent's foot, and not the unit of length.

use glam::DVec3;

use super::feature_edges::FeatureEdge;
use super::rules::Limits;
use super::scene::Scene;
use crate::disjoint_sets::DisjointSets;
use crate::subdivision::{FlawKind, LevelFlaw, VertexId, stretch_where};
use crate::terrain::box_tree::{Bounds, BoxTree};
use crate::terrain::ground::ZoneContext;
use crate::terrain::soup::Soup;
use crate::terrain::topology::{ends, open_sides};

/// The cosine of the widest angle, 10°, between edges that run beside each other.
const PARALLEL: f64 = 0.985;
/// The least length over which two edges must run beside each other to be a flaw, in foot widths.
const LEAST_LENGTH: f64 = 0.1;
/// The least depth at which a groove counts as a gap, in foot widths.
const LEAST_GROOVE: f64 = 0.25;
/// A hole is a flaw if the diagonal of its bounding box is under this many foot widths.
const WIDEST_HOLE: f64 = 1.4;
/// A gap of exactly one foot width, as on a blockout's grid, is deliberate. A flaw must be narrower than this
/// share of a foot width.
const UNDER_A_FOOT: f64 = 0.99;
/// Stands in for the drop of an edge that is not a step. It is finite, so that interpolation gives no NaN.
const NO_STEP: f64 = -1e30;
/// The test for an obstacle in a gap reaches this far past each edge, which welding may have moved.
const GAP_SLACK_WELDS: f64 = 2.0;

/// An edge where the ground ends or steps down. The ground is on its left.
#[derive(Clone, Copy)]
pub(super) struct GroundEdge {
    nodes: [VertexId; 2],
    ends: [DVec3; 2],
    /// The height of the step at each end, or `None` if the edge cannot be crossed.
    drops: Option<[f64; 2]>,
}

impl GroundEdge {
    /// The edges of ground that has no steps.
    pub fn all_open(soup: &Soup) -> Vec<Self> {
        let edges = open_sides(&soup.triangles).into_iter().map(|side| ends(&soup.triangles, side));
        edges
            .map(|nodes| Self { nodes, ends: nodes.map(|node| soup.positions[node.index()]), drops: None })
            .collect()
    }

    pub fn all_of(features: &[FeatureEdge], positions: &[DVec3], limits: Limits) -> Vec<Self> {
        let place = |node: VertexId| positions[node.index()];
        let edge = |feature: FeatureEdge| {
            let nodes = feature.sides[0]?.nodes;
            let drops = (feature.sides[1].filter(|_| feature.crossing.is_some()))
                .map(|right| [0, 1].map(|end| place(nodes[end]).z - place(right.nodes[end]).z));
            let is_step = |[a, b]: [f64; 2]| a.midpoint(b) > limits.weld && a.midpoint(b) <= limits.step;
            drops.is_none_or(is_step).then(|| Self { nodes, ends: nodes.map(place), drops })
        };
        features.iter().flat_map(|&feature| [feature, feature.reversed()]).filter_map(edge).collect()
    }

    fn drop_at(&self, share: f64) -> Option<f64> {
        self.drops.map(|[start, end]| start + (end - start) * share)
    }
}

/// Finds the first flaw among the edges. `scene` is costly, so it is called only to confirm a candidate.
pub(super) fn find<'a>(
    edges: &[GroundEdge],
    limits: Limits,
    zone: Option<ZoneContext>,
    scene: impl Fn() -> &'a Scene,
) -> Option<LevelFlaw> {
    let finder = Finder { limits, zone, scene };
    let tree = BoxTree::new(edges.iter().map(|edge| Bounds::around(edge.ends)).zip(0..));
    let beside = |edge: &GroundEdge| {
        let mut flaw = None;
        tree.search_along(edge.ends, limits.foot + 2.0 * limits.step, |other: usize| {
            flaw = flaw.or_else(|| {
                finder.between(&Pair::new(edge, &edges[other], limits)?).filter(|it| finder.counts(it.place))
            });
        });
        flaw
    };
    edges.iter().find_map(beside).or_else(|| finder.pinhole(edges))
}

/// Two edges that are nearly parallel, over the stretch where they are side by side.
struct Pair<'a> {
    edges: [&'a GroundEdge; 2],
    /// How far along each edge the stretch starts and ends, from 0 to 1.
    shares: [[f64; 2]; 2],
    outward: DVec3,
    is_facing: bool,
    /// The least length of a flaw, as a share of the stretch's length.
    least: f64,
}

/// A cross-section through both edges of a [`Pair`].
struct CrossSection {
    points: [DVec3; 2],
    drops: [Option<f64>; 2],
    /// The horizontal distance from the first edge out to the second. It is negative if the second edge is on
    /// the ground's side of the first.
    width: f64,
    rise: f64,
}

impl<'a> Pair<'a> {
    fn new(first: &'a GroundEdge, second: &'a GroundEdge, limits: Limits) -> Option<Self> {
        let [(along, length), (other_way, _)] =
            [first, second].map(|edge| (edge.ends[1] - edge.ends[0]).truncate().normalize_and_length());
        let [start, end] = second.ends.map(|end| along.dot((end - first.ends[0]).truncate()));
        let stretch = [start.min(end).max(0.0), start.max(end).min(length)];
        let least = LEAST_LENGTH * limits.foot / (stretch[1] - stretch[0]);
        let is_pair = along.dot(other_way).abs() >= PARALLEL && (0.0..=1.0).contains(&least);
        (is_pair && first.nodes != second.nodes).then(|| Self {
            edges: [first, second],
            shares: [stretch.map(|at| at / length), stretch.map(|at| (at - start) / (end - start))],
            outward: -along.perp().extend(0.0),
            is_facing: end < start,
            least,
        })
    }

    fn cross_section(&self, at: f64) -> CrossSection {
        let shares = self.shares.map(|[start, end]| start + (end - start) * at);
        let points = [0, 1].map(|side| self.edges[side].ends[0].lerp(self.edges[side].ends[1], shares[side]));
        let drops = [0, 1].map(|side| self.edges[side].drop_at(shares[side]));
        CrossSection {
            points,
            drops,
            width: self.outward.dot(points[1] - points[0]),
            rise: points[1].z - points[0].z,
        }
    }

    /// The cross-section at the middle of the part where none of `margins` is negative, if that part is long
    /// enough to be a flaw. Each margin must vary linearly along the pair.
    fn part_where<const N: usize>(
        &self,
        margins: impl Fn(&CrossSection) -> [f64; N],
    ) -> Option<CrossSection> {
        let [start, end] =
            stretch_where(margins(&self.cross_section(0.0)), margins(&self.cross_section(1.0)))?;
        (end - start >= self.least).then(|| self.cross_section(start.midpoint(end)))
    }
}

struct Finder<F> {
    limits: Limits,
    zone: Option<ZoneContext>,
    scene: F,
}

impl<'a, F: Fn() -> &'a Scene> Finder<F> {
    fn counts(&self, place: DVec3) -> bool {
        self.zone.is_none_or(|zone| zone.column.touches(&Bounds::around([place])))
    }

    fn between(&self, pair: &Pair) -> Option<LevelFlaw> {
        let Limits { step, weld, .. } = self.limits;
        let foot = UNDER_A_FOOT * self.limits.foot;
        let flaw = |kind, section: CrossSection| LevelFlaw {
            kind,
            place: section.points[0].midpoint(section.points[1]),
        };
        if !pair.is_facing {
            // The edges face the same way, like two stairs. Look for a tread that is too shallow to stand on,
            // where the two rises together are higher than a step.
            let tread = pair.part_where(|it| {
                let [lower, upper] = it.drops.map(|drop| drop.unwrap_or(f64::NEG_INFINITY).max(NO_STEP));
                let climb = it.rise + lower;
                [
                    weld - it.width,
                    foot + it.width,
                    climb - step,
                    2.0 * step - climb,
                    upper,
                    climb - upper - weld,
                ]
            });
            let is_open = |it: &CrossSection| self.is_open(it.points, it.points[1].z, pair.outward);
            return tread.filter(is_open).map(|tread| flaw(FlawKind::ShallowTread, tread));
        }
        let within = |widest: f64| {
            pair.part_where(|it| {
                let [a, b] = it.drops.map(|drop| drop.unwrap_or(step + foot) - LEAST_GROOVE * foot);
                [it.width + weld, widest - it.width, step - it.rise, step + it.rise, a, b]
            })
        };
        let is_open =
            |it: &CrossSection| self.is_open(it.points, it.points[0].z.min(it.points[1].z), pair.outward);
        let is_steep_strip = |it: &CrossSection| {
            let middle = it.points[0].midpoint(it.points[1]);
            it.drops == [None; 2]
                && (self.scene)().has_surface_at(middle, it.rise.abs() / 2.0, |it| it.terrain.is_none())
        };
        let strip =
            within(step).filter(is_steep_strip).filter(is_open).map(|it| flaw(FlawKind::SteepStrip, it));
        strip.or_else(|| within(foot).filter(is_open).map(|it| flaw(FlawKind::Gap, it)))
    }

    /// Whether the gap between two points is one that an agent should cross. It is not if an obstacle stands
    /// in it, or if both points are on a baked navmesh, whose gaps stand for walls.
    fn is_open(&self, [a, b]: [DVec3; 2], floor: f64, outward: DVec3) -> bool {
        let (scene, slack) = ((self.scene)(), GAP_SLACK_WELDS * self.limits.weld);
        let apart = outward * slack * outward.dot(b - a).signum();
        let (a, b) = (a - apart, b + apart);
        let is_baked = |point: DVec3| scene.has_surface_at(point, self.limits.foot, |it| it.is_baked);
        let outline = [a, b + outward.cross(DVec3::Z) * slack, b - outward.cross(DVec3::Z) * slack];
        !(scene.is_obstructed(outline, self.limits.step, |_| floor) || is_baked(a) && is_baked(b))
    }

    /// Finds a hole of any shape that is about a foot width across, or smaller.
    fn pinhole(&self, edges: &[GroundEdge]) -> Option<LevelFlaw> {
        let node_count = edges.iter().flat_map(|edge| edge.nodes).map(|node| node.index() + 1).max()?;
        let mut groups = DisjointSets::new(node_count);
        edges.iter().for_each(|edge| groups.join(edge.nodes[0].index(), edge.nodes[1].index()));
        let mut loops = Vec::from_iter(edges.iter().map(|edge| (groups.root(edge.nodes[0].index()), edge)));
        loops.sort_by_key(|&(leader, _)| leader);
        loops.chunk_by(|a, b| a.0 == b.0).find_map(|outline| {
            let edges = || outline.iter().map(|&(_, edge)| edge);
            let bounds = Bounds::around(edges().flat_map(|edge| edge.ends));
            let place = bounds.centre();
            let winding = |edge: &GroundEdge| (edge.ends[0] - place).cross(edge.ends[1] - place).z;
            let is_deep =
                |edge: &GroundEdge| edge.drop_at(0.5).is_none_or(|it| it > LEAST_GROOVE * self.limits.foot);
            let is_open = |edge: &GroundEdge| {
                let [from, to] = edge.ends;
                let outward = (to - from).cross(DVec3::Z).normalize_or(DVec3::X);
                self.is_open([from.midpoint(to), place], place.z, outward)
                    && !(self.scene)().is_obstructed([from, to, place], self.limits.step, |_| place.z)
            };
            let is_baked = || {
                (self.scene)().has_surface_at(
                    place.with_x(bounds.max.x + self.limits.weld),
                    self.limits.foot,
                    |it| it.is_baked,
                )
            };
            let is_pinhole = bounds.size().truncate().length() < WIDEST_HOLE * self.limits.foot
                && self.counts(place)
                && outline.len() >= 3
                && edges().map(winding).sum::<f64>() < 0.0
                && edges().all(|edge| is_deep(edge) && is_open(edge))
                && !is_baked();
            is_pinhole.then_some(LevelFlaw { kind: FlawKind::Gap, place })
        })
    }
}
