//! Off-mesh links. The search treats the entrance of a link like a goal, and its exit like a start.
//!
//! A link therefore needs no vertex, and switching one on or off does not change the faces.

use crate::subdivision::{FaceId, FacePoint, Located, Location, PartId, VertexId, View, index_type};

index_type!(
    /// A link together with a direction of travel. Link `i` has the ids `2 * i` (forward) and `2 * i + 1`
    /// (backward).
    DirectedLinkId
);

/// A link whose ends are on the map.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OffMeshLink {
    pub ends: [Located; 2],
    pub cost: f64,
    pub is_one_way: bool,
    /// The link's index in the list that the map was given.
    pub link: usize,
}

/// Whether a wave runs in the direction of travel or against it. This decides how it may cross one-way links.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum SearchDirection {
    #[default]
    FromStart,
    FromGoal,
    /// Crosses every link in both directions. Landmarks use this, since their bounds must hold either way.
    BothWays,
}

#[derive(Debug, Default)]
pub(crate) struct OffMeshLinks {
    pub list: Vec<OffMeshLink>,
    /// The links that have an end off the map.
    pub unused: Vec<usize>,
    /// Each directed link's entrance in each face that touches it, sorted by face.
    entries: Vec<(FacePoint, DirectedLinkId)>,
    /// The same entrances, sorted by connected part.
    entries_by_part: Vec<(PartId, DirectedLinkId)>,
    /// For each vertex, whether it is a corner of a face with an entrance. Empty if there are no links.
    is_near_entry: Vec<bool>,
    /// The lowest cost of any link per unit of distance between its ends.
    least_weight: Option<f64>,
}

impl OffMeshLinks {
    pub fn new(view: &View, list: Vec<OffMeshLink>, unused: Vec<usize>) -> Self {
        let mut links = Self { list, unused, ..Self::default() };
        if !links.list.is_empty() {
            links.is_near_entry.resize(view.vertices.len(), false);
        }
        for directed_link in (0..links.directed_count()).map(DirectedLinkId::new) {
            view.for_each_touching(links.ends(directed_link)[0].location, |point| {
                links.entries.push((point, directed_link));
                links.entries_by_part.push((view.part_of(point.face), directed_link));
                for side in &view.face(point.face).sides {
                    links.is_near_entry[side.origin.index()] = true;
                }
            });
        }
        links.entries.sort_by_key(|(point, _)| point.face);
        links.entries_by_part.sort_unstable();
        links.least_weight = (links.list.iter())
            .map(|OffMeshLink { ends: [from, to], cost, .. }| {
                cost / view.priced_length(from.position, to.position)
            })
            .reduce(f64::min);
        links
    }

    pub fn directed_count(&self) -> usize {
        2 * self.list.len()
    }

    pub fn link(&self, directed_link: DirectedLinkId) -> &OffMeshLink {
        &self.list[directed_link.index() / 2]
    }

    /// The entrance and the exit.
    pub fn ends(&self, directed_link: DirectedLinkId) -> [Located; 2] {
        [0, 1].map(|end| self.link(directed_link).ends[(directed_link.index() + end) % 2])
    }

    pub fn is_open(&self, directed_link: DirectedLinkId, flow: SearchDirection) -> bool {
        let closed_to = if directed_link.index().is_multiple_of(2) {
            SearchDirection::FromGoal
        } else {
            SearchDirection::FromStart
        };
        !self.link(directed_link).is_one_way || flow != closed_to
    }

    pub fn entries_in(&self, face: FaceId) -> &[(FacePoint, DirectedLinkId)] {
        run_of(&self.entries, face, |(point, _)| point.face)
    }

    #[inline(always)]
    pub fn is_near_entry(&self, vertex: VertexId) -> bool {
        self.is_near_entry.get(vertex.index()) == Some(&true)
    }

    /// No path costs less than this for each unit of straight distance between its ends.
    pub fn least_weight(&self, view: &View) -> f64 {
        self.least_weight.map_or(view.least_weight, |weight| weight.min(view.least_weight))
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.list[..])
            + size_of_val(&self.entries[..])
            + size_of_val(&self.entries_by_part[..])
            + self.is_near_entry.len()
    }
}

/// The items that have `key`, in a list that is sorted by it.
pub(super) fn run_of<T, K: Ord>(sorted: &[T], key: K, key_of: impl Fn(&T) -> K) -> &[T] {
    let rest = &sorted[sorted.partition_point(|item| key_of(item) < key)..];
    &rest[..rest.iter().take_while(|item| key_of(item) == key).count()]
}

/// The connected parts that can be reached from a set of points. Only links are followed; no faces are
/// searched.
#[derive(Debug, Default)]
pub(crate) struct ReachableParts {
    pub parts: Vec<PartId>,
    is_reached: Vec<bool>,
    /// How many of `parts` have had their outgoing links followed.
    followed: usize,
}

impl ReachableParts {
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

    /// Adds every part that can be reached through links.
    pub fn spread(&mut self, view: &View, links: &OffMeshLinks, flow: SearchDirection) {
        while let Some(&part) = self.parts.get(self.followed) {
            self.followed += 1;
            for &(_, directed_link) in run_of(&links.entries_by_part, part, |&(part, _)| part) {
                if links.is_open(directed_link, flow) {
                    self.add(view, links.ends(directed_link)[1].location);
                }
            }
        }
    }

    pub fn has(&self, part: PartId) -> bool {
        self.is_reached[part.index()]
    }

    /// Whether `part` can be reached. Links are followed only if the part has not been reached already.
    pub fn leads_to(
        &mut self,
        view: &View,
        links: &OffMeshLinks,
        flow: SearchDirection,
        part: PartId,
    ) -> bool {
        if !self.has(part) {
            self.spread(view, links, flow);
        }
        self.has(part)
    }
}
