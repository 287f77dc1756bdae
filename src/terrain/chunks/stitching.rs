//! Makes the edges on the two sides of a border between zones equal, bit for bit.
//!
//! The zones' ground was found apart, so their vertices on the border differ. Vertices that are near each other
//! along the border form a *station*, and those of a station that are near in height form a *node*. Each zone
//! works these out for itself from the same data, moves its vertices to the nodes, and takes the other's too.

use glam::{DVec2, DVec3};
use rustc_hash::{FxHashMap, FxHashSet};

use super::partition::Window;
use crate::disjoint_sets::DisjointSets;
use crate::subdivision::{VertexId, place_key};
use crate::terrain::box_tree::Bounds;
use crate::terrain::repair::fan;
use crate::terrain::soup::Soup;
use crate::terrain::topology::{ends, open_sides};

/// A vertex this many welds from a corner of a zone has a say in the heights at that corner.
const CORNER_WELDS: f64 = 4.0;

/// The edges of a zone's ground that lie on the sides of its window.
pub(super) struct Rim {
    pub window: Window,
    edges: Vec<RimEdge>,
}

#[derive(Clone, Copy)]
struct RimEdge {
    vertices: [VertexId; 2],
    ends: [DVec3; 2],
}

/// A side of a window: the line on which the axis `across` has the value `at`.
#[derive(Clone, Copy)]
struct Border {
    across: usize,
    at: f64,
}

/// How far apart two zones' vertices may be and still count as one.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Slack {
    pub along: f64,
    pub height: f64,
}

/// The changes that join one zone to its neighbours.
#[derive(Default, PartialEq)]
pub(super) struct Stitches {
    moves: Vec<(VertexId, DVec3)>,
    /// The points to put into each edge, in order along it.
    splits: Vec<([VertexId; 2], Vec<DVec3>)>,
}

struct Station {
    /// The least and greatest of its members' coordinates along the border.
    span: [f64; 2],
    place: DVec2,
    is_corner: bool,
    /// The heights of the vertices and edges that are here, each with whether it is a vertex.
    heights: Vec<(f64, bool)>,
    nodes: Vec<Node>,
}

#[derive(Clone, Copy)]
struct Node {
    span: [f64; 2],
    point: DVec3,
}

impl Border {
    fn all_of(Window([min, max]): Window) -> [Self; 4] {
        [(0, min.x), (0, max.x), (1, min.y), (1, max.y)].map(|(across, at)| Self { across, at })
    }

    fn holds(self, edge: &RimEdge) -> bool {
        edge.ends.iter().all(|end| end[self.across] == self.at)
    }

    fn along(self, point: DVec2) -> f64 {
        point[1 - self.across]
    }
}

impl RimEdge {
    /// The height at a place between its ends.
    fn height_at(&self, place: DVec2) -> f64 {
        let [from, to] = self.ends;
        from.z + (to.z - from.z) * (place.distance(from.truncate()) / (to - from).truncate().length())
    }
}

impl Rim {
    pub fn new(soup: &Soup, window: Window) -> Self {
        let is_on_border = |vertex: &VertexId| {
            Border::all_of(window)
                .iter()
                .any(|border| soup.positions[vertex.index()][border.across] == border.at)
        };
        // An edge on a border has only one triangle, so those away from the borders need not be compared.
        let near =
            Vec::from_iter(soup.triangles.iter().copied().filter(|it| it.corners.iter().any(is_on_border)));
        let edges = open_sides(&near).into_iter().map(|side| ends(&near, side));
        let edges =
            edges.map(|vertices| RimEdge { vertices, ends: vertices.map(|it| soup.positions[it.index()]) });
        let is_on_rim = |edge: &RimEdge| Border::all_of(window).iter().any(|border| border.holds(edge));
        Self { window, edges: edges.filter(is_on_rim).collect() }
    }

    /// Boxes round the edges that only one of two rims has. Only a zone that touches one is stitched differently.
    pub fn differences(&self, other: &Self, weld_distance: f64) -> Vec<Bounds> {
        let key = |edge: &RimEdge| edge.ends.map(place_key);
        let [ours, theirs] = [self, other].map(|rim| FxHashSet::from_iter(rim.edges.iter().map(key)));
        let edges = self.edges.iter().chain(&other.edges);
        let unshared = edges.filter(|edge| ours.contains(&key(edge)) != theirs.contains(&key(edge)));
        unshared.map(|edge| Bounds::around(edge.ends).grown(2.0 * CORNER_WELDS * weld_distance)).collect()
    }

    /// `rims` are those of all the zones that touch this one, and its own.
    pub fn stitches(&self, rims: &[&Self], slack: Slack) -> Stitches {
        let mut stitches = Stitches::default();
        for border in Border::all_of(self.window) {
            let own = Vec::from_iter(self.edges.iter().filter(|edge| border.holds(edge)));
            let stations = if own.is_empty() { Vec::new() } else { self.stations(border, rims, slack) };
            for edge in own {
                let [first, last] = edge.ends.map(|end| station_of(&stations, border.along(end.truncate())));
                let moved = |station: &Station, end: DVec3| {
                    station.node_at(end.z, slack).unwrap_or(station.place.extend(end.z))
                };
                let ends @ [from, to] =
                    [moved(&stations[first], edge.ends[0]), moved(&stations[last], edge.ends[1])];
                stitches.moves.extend(
                    (0..2).filter(|&it| ends[it] != edge.ends[it]).map(|it| (edge.vertices[it], ends[it])),
                );
                let mut stops = if first == last {
                    let is_between = |point: &DVec3| (point.z - from.z) * (point.z - to.z) < 0.0;
                    Vec::from_iter(stations[first].nodes.iter().map(|node| node.point).filter(is_between))
                } else {
                    let between = &stations[first.min(last) + 1..first.max(last)];
                    between
                        .iter()
                        .filter_map(|station| station.node_at(edge.height_at(station.place), slack))
                        .collect()
                };
                if first > last || (first == last && from.z > to.z) {
                    stops.reverse();
                }
                stitches.splits.extend((!stops.is_empty()).then_some((edge.vertices, stops)));
            }
        }
        stitches
    }

    /// The stations on one of this zone's borders, in order.
    fn stations(&self, border: Border, rims: &[&Self], slack: Slack) -> Vec<Station> {
        let [low, high] = self.window.0.map(|corner| border.along(corner));
        let edges = Vec::from_iter(rims.iter().flat_map(|rim| &rim.edges).filter(|edge| border.holds(edge)));
        let windows = rims
            .iter()
            .map(|rim| rim.window.0)
            .filter(|it| it.iter().any(|it| it[border.across] == border.at));
        let corners = windows.flatten().map(|corner| (border.along(corner), true));
        let vertices =
            edges.iter().flat_map(|edge| edge.ends).map(|end| (border.along(end.truncate()), false));
        let mut members = Vec::from_iter(vertices.chain(corners).filter(|it| (low..=high).contains(&it.0)));
        members.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut stations = Vec::from_iter(members.chunk_by(|a, b| b.0 - a.0 <= slack.along).map(|members| {
            let &(along, is_corner) = members.iter().find(|member| member.1).unwrap_or(&members[0]);
            let mut place = DVec2::splat(along);
            place[border.across] = border.at;
            let span = [members[0].0, members[members.len() - 1].0];
            Station { span, place, is_corner, heights: Vec::new(), nodes: Vec::new() }
        }));
        for edge in edges {
            let alongs = edge.ends.map(|end| border.along(end.truncate()));
            let reached = stations[station_of(&stations, alongs[0].min(alongs[1]))..].len();
            for station in stations
                .iter_mut()
                .rev()
                .take(reached)
                .rev()
                .take_while(|it| it.span[0] <= alongs[0].max(alongs[1]))
            {
                let span = station.span[0]..=station.span[1];
                station.add(edge, |end| span.contains(&border.along(end)));
            }
        }
        for station in &mut stations {
            if station.is_corner {
                station.gather_at_corner(rims, slack);
            }
            station.find_nodes(slack);
        }
        stations
    }
}

/// The first station that is not wholly before `along`.
fn station_of(stations: &[Station], along: f64) -> usize {
    stations.partition_point(|station| station.span[1] < along)
}

impl Station {
    /// Adds the ends of an edge that are here, or else the point where it passes.
    fn add(&mut self, edge: &RimEdge, is_here: impl Fn(DVec2) -> bool) {
        let before = self.heights.len();
        self.heights.extend(edge.ends.iter().filter(|end| is_here(end.truncate())).map(|end| (end.z, true)));
        if self.heights.len() == before {
            self.heights.push((edge.height_at(self.place), false));
        }
    }

    /// Takes the heights from every border that meets here, so that all the zones at the corner agree.
    fn gather_at_corner(&mut self, rims: &[&Rim], slack: Slack) {
        self.heights.clear();
        let place = self.place;
        let is_here = |end: DVec2| end.distance(place) <= CORNER_WELDS * slack.along;
        for edge in rims.iter().flat_map(|rim| &rim.edges) {
            let [from, to] = edge.ends.map(DVec3::truncate);
            if place.clamp(from.min(to), from.max(to)) == place || is_here(from) || is_here(to) {
                self.add(edge, is_here);
            }
        }
    }

    fn find_nodes(&mut self, slack: Slack) {
        self.heights.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let nodes = self.heights.chunk_by(|a, b| b.0 - a.0 <= slack.height).filter_map(|heights| {
            let mut vertices = heights.iter().filter(|it| it.1).map(|it| it.0);
            let (lowest, span) = (vertices.next()?, [heights[0].0, heights[heights.len() - 1].0]);
            Some(Node {
                span,
                point: self.place.extend(lowest.midpoint(vertices.next_back().unwrap_or(lowest))),
            })
        });
        self.nodes = nodes.collect();
    }

    fn node_at(&self, height: f64, slack: Slack) -> Option<DVec3> {
        let holds =
            |node: &&Node| (height.clamp(node.span[0], node.span[1]) - height).abs() <= slack.height / 2.0;
        self.nodes.iter().find(holds).map(|node| node.point)
    }
}

impl Stitches {
    pub fn applied_to(&self, original: &Soup) -> Soup {
        let mut soup = Soup { positions: original.positions.clone(), triangles: Vec::new() };
        self.moves.iter().for_each(|&(vertex, point)| soup.positions[vertex.index()] = point);
        let stops = FxHashMap::from_iter(self.splits.iter().map(|(edge, points)| {
            (*edge, Vec::from_iter(points.iter().map(|&point| soup.add_vertex(point))))
        }));
        for &triangle in &original.triangles {
            let on_sides =
                [0, 1, 2].map(|side| stops.get(&triangle.side(side)).map_or(&[][..], Vec::as_slice));
            fan(triangle, on_sides, &mut soup.triangles);
        }
        // Only the ends of an edge are merged. Two vertices that merely meet may be on two sides of a thin wall.
        let mut merged = DisjointSets::new(soup.positions.len());
        for [from, to] in
            soup.triangles.iter().flat_map(|it| [0, 1, 2].map(|side| it.side(side).map(VertexId::index)))
        {
            if soup.positions[from] == soup.positions[to] {
                merged.join(from, to);
            }
        }
        soup.triangles.retain_mut(|triangle| {
            let corners @ [a, b, c] =
                triangle.corners.map(|corner| VertexId::new(merged.root(corner.index())));
            triangle.corners = corners;
            a != b && b != c && c != a
        });
        soup
    }
}
