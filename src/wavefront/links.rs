//! Links, as the search sees them: each end is a goal to reach and a start to leave from.
//!
//! So a link needs no vertex, and switching one leaves the faces as they are.

use crate::subdivision::{FaceId, FacePoint, Located, Location, PartId, VertexId, View, index_type};

index_type!(
    /// A passage, taken from one of its two ends.
    DirectedLinkId
);

/// A link whose ends are on the map.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OffMeshLink {
    pub ends: [Located; 2],
    pub cost: f64,
    pub is_one_way: bool,
    /// Its place in the list that the map was given.
    pub link: usize,
}

/// Which way a wave runs along the paths that it finds, and so through one-way passages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Flow {
    #[default]
    FromStart,
    FromGoal,
    /// For landmarks, which must hold for both.
    BothWays,
}

#[derive(Debug, Default)]
pub(crate) struct OffMeshLinks {
    pub list: Vec<OffMeshLink>,
    /// The links that have an end off the map.
    pub unused: Vec<usize>,
    /// Each way's entrance in each face that touches it, sorted by face.
    entries: Vec<(FacePoint, DirectedLinkId)>,
    /// The same by part.
    doors_by_part: Vec<(PartId, DirectedLinkId)>,
    /// By vertex: whether it is a corner of a face with a door. Empty if there are none.
    is_near_door: Vec<bool>,
    /// The least that any passage costs for each unit of its span.
    least_weight: Option<f64>,
}

impl OffMeshLinks {
    pub fn new(view: &View, list: Vec<OffMeshLink>, unused: Vec<usize>) -> Self {
        let mut links = Self { list, unused, ..Self::default() };
        if !links.list.is_empty() {
            links.is_near_door.resize(view.vertices.len(), false);
        }
        for way in (0..links.way_count()).map(DirectedLinkId::new) {
            view.for_each_touching(links.ends(way)[0].location, |point| {
                links.entries.push((point, way));
                links.doors_by_part.push((view.part_of(point.face), way));
                for side in &view.face(point.face).sides {
                    links.is_near_door[side.origin.index()] = true;
                }
            });
        }
        links.entries.sort_by_key(|(point, _)| point.face);
        links.doors_by_part.sort_unstable();
        links.least_weight = (links.list.iter())
            .map(|OffMeshLink { ends: [from, to], cost, .. }| cost / from.position.distance(to.position))
            .reduce(f64::min);
        links
    }

    pub fn way_count(&self) -> usize {
        2 * self.list.len()
    }

    pub fn passage(&self, way: DirectedLinkId) -> &OffMeshLink {
        &self.list[way.index() / 2]
    }

    /// The entrance and the exit.
    pub fn ends(&self, way: DirectedLinkId) -> [Located; 2] {
        [0, 1].map(|end| self.passage(way).ends[(way.index() + end) % 2])
    }

    pub fn is_open(&self, way: DirectedLinkId, flow: Flow) -> bool {
        let closed_to = if way.index().is_multiple_of(2) { Flow::FromGoal } else { Flow::FromStart };
        !self.passage(way).is_one_way || flow != closed_to
    }

    pub fn doors_in(&self, face: FaceId) -> &[(FacePoint, DirectedLinkId)] {
        run_of(&self.entries, face, |(point, _)| point.face)
    }

    #[inline(always)]
    pub fn is_near_door(&self, vertex: VertexId) -> bool {
        self.is_near_door.get(vertex.index()) == Some(&true)
    }

    /// No path costs less than this for each unit of straight distance between its ends.
    pub fn least_weight(&self, view: &View) -> f64 {
        self.least_weight.map_or(view.least_weight, |weight| weight.min(view.least_weight))
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.list[..])
            + size_of_val(&self.entries[..])
            + size_of_val(&self.doors_by_part[..])
            + self.is_near_door.len()
    }
}

/// The items that have `key`, in a list that is sorted by it.
pub(super) fn run_of<T, K: Ord>(sorted: &[T], key: K, key_of: impl Fn(&T) -> K) -> &[T] {
    let rest = &sorted[sorted.partition_point(|item| key_of(item) < key)..];
    &rest[..rest.iter().take_while(|item| key_of(item) == key).count()]
}

/// The parts that can be reached from somewhere, found with no search of the ground.
#[derive(Debug, Default)]
pub(crate) struct Reach {
    pub parts: Vec<PartId>,
    is_reached: Vec<bool>,
    /// The passages out of this many of `parts` have been followed.
    followed: usize,
}

impl Reach {
    pub fn clear(&mut self, view: &View) {
        self.parts.drain(..).for_each(|part| self.is_reached[part.index()] = false);
        self.is_reached.resize(view.part_count, false);
        self.followed = 0;
    }

    pub fn add(&mut self, view: &View, location: Location) {
        view.for_each_touching(location, |point| self.add_part(view.part_of(point.face)));
    }

    pub fn add_part(&mut self, part: PartId) {
        if !std::mem::replace(&mut self.is_reached[part.index()], true) {
            self.parts.push(part);
        }
    }

    /// Adds every part that passages lead to.
    pub fn spread(&mut self, view: &View, links: &OffMeshLinks, flow: Flow) {
        while let Some(&part) = self.parts.get(self.followed) {
            self.followed += 1;
            for &(_, way) in run_of(&links.doors_by_part, part, |&(part, _)| part) {
                if links.is_open(way, flow) {
                    self.add(view, links.ends(way)[1].location);
                }
            }
        }
    }

    pub fn has(&self, part: PartId) -> bool {
        self.is_reached[part.index()]
    }

    /// Whether `part` can be reached. OffMeshLinks are only looked at if it is not known already.
    pub fn leads_to(&mut self, view: &View, links: &OffMeshLinks, flow: Flow, part: PartId) -> bool {
        if !self.has(part) {
            self.spread(view, links, flow);
        }
        self.has(part)
    }
}
