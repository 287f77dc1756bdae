//! Transforms each entity's links into the core's coordinates.

use std::sync::Arc;

use bevy::math::DVec3;
use bevy::prelude::*;

use super::error::SourceError;
use super::sources::GroundSource;
use crate::plugin::{GroundPlane, PathLink};
use crate::{Link, MapPoint};

/// A link in the core's coordinates, with what the plugin knows of it.
#[derive(Debug, PartialEq)]
pub(crate) struct MapLink {
    pub(crate) entity: Entity,
    pub(crate) link: Link,
    pub(crate) waits_for_game: bool,
    pub(crate) required_ability: Option<String>,
    pub(crate) capacity: Option<u32>,
}

/// The links in an entity's terrain file, and the entity's own `PathLink` if that is enabled.
pub(super) fn links_of(source: &GroundSource, plane: GroundPlane) -> Result<Vec<Arc<MapLink>>, SourceError> {
    let mut links = Vec::new();
    let mut add = |[from, to]: [MapPoint; 2], cost, is_one_way, own: Option<&PathLink>| {
        let link = if is_one_way { Link::new(from, to, cost).one_way() } else { Link::new(from, to, cost) };
        links.push(Arc::new(MapLink {
            entity: source.entity,
            link,
            waits_for_game: own.is_some_and(|own| own.waits_for_game),
            required_ability: own.and_then(|own| own.required_ability.clone()),
            capacity: own.and_then(|own| own.capacity),
        }));
    };
    if let Some(file) = source.asset() {
        let place = |end: MapPoint| {
            let placed =
                source.place(plane, plane.to_world(end.plan().extend(end.height().unwrap_or(0.0)), 0.0));
            let is_on_top = end.height().is_none() && file.geometry().has_height();
            if is_on_top { placed.truncate().into() } else { placed.into() }
        };
        for link in file.links() {
            add(link.ends().map(place), link.cost(), link.is_one_way(), None);
        }
    }
    if let Some(link) = source.link.as_ref().filter(|link| link.enabled) {
        let ends: [DVec3; 2] = [link.from, link.to].map(|end| source.place(plane, end.as_dvec3()));
        if !(link.cost.is_finite() && link.cost > 0.0) {
            return Err(SourceError::LinkCost(link.cost));
        } else if !ends.iter().all(|end| end.is_finite()) {
            return Err(SourceError::LinkNotFinite);
        } else if link.capacity == Some(0) {
            return Err(SourceError::NoLinkCapacity);
        }
        add(ends.map(Into::into), link.cost.into(), link.one_way, Some(link));
    }
    Ok(links)
}
