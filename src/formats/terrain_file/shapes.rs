//! A terrain file's polygons and links.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::formats::error::{Result, malformed};
use crate::formats::point::Point;
use crate::query::{Link, MapPoint};
use crate::terrain::Region;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a polygon: an object with \"terrain\" and \"outline\"")]
pub(crate) struct Polygon {
    pub terrain: String,
    pub outline: Vec<Point>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub holes: Option<Vec<Vec<Point>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub height_range: Option<[f64; 2]>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a link: an object with \"from\", \"to\" and \"cost\"")]
pub(crate) struct WrittenLink {
    pub from: Point,
    pub to: Point,
    cost: f64,
    #[serde(default)]
    one_way: bool,
}

impl Polygon {
    /// Makes a polygon from its rings: first the outline, then any holes.
    #[cfg(any(feature = "geojson", feature = "image", feature = "ldtk", feature = "tiled"))]
    pub fn new(terrain: &str, rings: impl IntoIterator<Item = impl IntoIterator<Item = DVec2>>) -> Self {
        let mut rings = rings.into_iter().map(|ring| ring.into_iter().map(Point::from).collect());
        let outline = rings.next().unwrap_or_default();
        let holes = Some(Vec::from_iter(rings)).filter(|holes| !holes.is_empty());
        Self { terrain: terrain.into(), outline, holes, height_range: None }
    }

    pub fn points(&self) -> impl Iterator<Item = &Point> {
        self.outline.iter().chain(self.holes.iter().flatten().flatten())
    }

    pub(super) fn validate(&self, kind: &str, index: usize) -> Result<()> {
        // Adding up an imported file's offsets and sizes can overflow, and JSON cannot store the result.
        if let Some(point) = self.points().find(|point| !point.xy.is_finite()) {
            let terrain = &self.terrain;
            return Err(malformed(format!(
                "{kind} {index} (\"{terrain}\") has the point {}; it must be finite",
                point.xy
            )));
        }
        if self.points().all(|point| point.z.is_none()) {
            return Ok(());
        }
        Err(malformed(format!(
            "{kind} {index} has a point with 3 coordinates; a polygon's points are [x, y]"
        )))
    }
}

/// Converts polygons to regions, and gives each a higher priority than the one before it.
pub(super) fn stacked(
    polygons: Option<&[Polygon]>,
    place: &impl Fn(&[Point]) -> Vec<DVec2>,
) -> impl Iterator<Item = Region> {
    polygons.unwrap_or_default().iter().zip(0..).map(move |(polygon, priority)| {
        let region = Region::new(&polygon.terrain, place(&polygon.outline)).with_priority(priority);
        let region =
            (polygon.holes.iter().flatten()).fold(region, |region, hole| region.with_hole(place(hole)));
        polygon
            .height_range
            .into_iter()
            .fold(region, |region, [low, high]| region.with_height_range(low, high))
    })
}

impl WrittenLink {
    pub(super) fn validate(&self) -> Result<()> {
        if self.cost.is_finite() && self.cost > 0.0 {
            return Ok(());
        }
        Err(malformed(format!("its cost is {}; a cost must be finite and above zero", self.cost)))
    }

    pub(super) fn placed(&self, place: impl Fn(&Point) -> DVec2) -> Link {
        let end = |point: &Point| match point.z {
            Some(z) => MapPoint::from(place(point).extend(z)),
            None => place(point).into(),
        };
        let link = Link::new(end(&self.from), end(&self.to), self.cost);
        if self.one_way { link.one_way() } else { link }
    }
}
