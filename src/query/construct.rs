//! The ways to make a map.

use std::sync::Arc;

use super::WeightedMap;
use crate::subdivision::{
    CostError, CostTable, Geometry, Reuse, TileId, TiledGround, View, check_slope_cost,
};
use crate::terrain::{GroundSnapshot, Margins, TerrainError, TiledMesh};
use crate::wavefront::OffMeshLinks;

/// Why a map with a radius, or of editable ground, cannot be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// The costs cannot price the ground.
    #[error(transparent)]
    Cost(#[from] CostError),
    /// The margins cannot be cut into the ground.
    #[error(transparent)]
    Terrain(#[from] TerrainError),
    /// The radius is negative, infinite or NaN.
    #[error("the radius is {0}; it must be finite and not negative")]
    InvalidRadius(f64),
}

/// What a map was made from.
pub(super) struct MapInputs {
    costs: CostTable,
    ground: MapGround,
}

enum MapGround {
    Fixed(Arc<Geometry>),
    /// A snapshot of editable ground, and its margins unless the radius is 0.
    Editable(GroundSnapshot, Option<Margins>),
}

impl MapInputs {
    pub fn heap_bytes(&self) -> usize {
        match &self.ground {
            MapGround::Fixed(geometry) => geometry.heap_bytes(),
            MapGround::Editable(snapshot, margins) => {
                snapshot.heap_bytes() + margins.as_ref().map_or(0, Margins::heap_bytes)
            }
        }
    }
}

impl WeightedMap {
    /// Prices `geometry`. It can be searched at once; [landmarks](Self::with_landmarks) make that faster.
    ///
    /// # Errors
    ///
    /// If a cost is not usable, or the geometry has a terrain that `costs` does not list.
    pub fn new(geometry: impl Into<Arc<Geometry>>, costs: &CostTable) -> Result<Self, CostError> {
        let geometry = geometry.into();
        let view = View::new(&geometry, costs)?;
        Ok(Self::assemble(MapGround::Fixed(geometry), costs, view))
    }

    /// A map whose paths keep `radius` clear of blocked ground and of the map's edge.
    ///
    /// They go round a corner on a polygon, between 1 and 1.035 radii from it. A gap must be wider than
    /// twice the radius. On slopes the radius is measured level, as for an upright agent.
    ///
    /// ```
    /// use bevy_weighted_path::{CostTable, Ground, RouteRequest, WeightedMap};
    ///
    /// let ground = Ground::grid([('.', "floor"), ('#', "wall")], ["..#..", ".....", "..#.."], 1.0);
    /// let costs = CostTable::new().with("floor", 1.0).blocked("wall");
    /// let through_the_door = RouteRequest::new([1.0, 1.5], [4.0, 1.5]);
    ///
    /// assert!(WeightedMap::with_radius(ground.build()?, &costs, 0.4)?.route(&through_the_door).is_ok());
    /// assert!(WeightedMap::with_radius(ground.build()?, &costs, 0.6)?.route(&through_the_door).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new), or if the radius is negative or not finite.
    pub fn with_radius(
        geometry: impl Into<Arc<Geometry>>,
        costs: &CostTable,
        radius: f64,
    ) -> Result<Self, BuildError> {
        let geometry = geometry.into();
        if radius == 0.0 {
            return Ok(Self::new(geometry, costs)?);
        }
        let (view, _) = view_of(
            &GroundSnapshot::fixed(Arc::clone(&geometry)),
            costs,
            [radius, 1.0],
            EditHistory::NeverEdited,
        )?;
        Ok(Self::assemble(MapGround::Fixed(geometry), costs, view))
    }

    /// A map of editable ground, which is quick to [update](Self::updated). The radius may be 0.
    ///
    /// # Errors
    ///
    /// As for [`with_radius`](Self::with_radius).
    pub fn from_snapshot(
        ground: &GroundSnapshot,
        costs: &CostTable,
        radius: f64,
    ) -> Result<Self, BuildError> {
        let (view, margins) = view_of(ground, costs, [radius, 1.0], EditHistory::First)?;
        Ok(Self::assemble(MapGround::Editable(ground.clone(), margins), costs, view))
    }

    /// A map of `ground` with this one's costs, radius and slope cost, and no landmarks or links.
    ///
    /// If this map was made from an earlier or later snapshot of the same ground, only the tiles that differ
    /// are rebuilt.
    ///
    /// # Errors
    ///
    /// If the ground has a terrain that the costs do not list.
    pub fn updated(&self, ground: &GroundSnapshot) -> Result<Self, BuildError> {
        let history = match &self.source.ground {
            MapGround::Fixed(_) => EditHistory::First,
            MapGround::Editable(snapshot, margins) => EditHistory::After(OlderStages {
                painted: snapshot.mesh(),
                margins: margins.as_ref(),
                view: &self.view,
            }),
        };
        let (view, margins) =
            view_of(ground, &self.source.costs, [self.view.radius, self.view.slope_cost], history)?;
        Ok(Self::assemble(MapGround::Editable(ground.clone(), margins), &self.source.costs, view))
    }

    /// This map with height counting `slope_cost` times in a path's length, and with no landmarks or hubs.
    ///
    /// A segment of level length `h` and rise `z` then costs `sqrt(h² + (slope_cost * z)²)` times its terrain's
    /// cost, uphill or down. The default of 1 is the true length. Above it, paths go round a hill or along its side.
    ///
    /// ```
    /// use bevy_weighted_path::{CostTable, DVec3, Ground, RouteRequest, WeightedMap};
    ///
    /// let corners = vec![DVec3::ZERO, DVec3::new(3.0, 0.0, 1.0), DVec3::Y];
    /// let ramp = Ground::mesh(corners, vec![[0, 1, 2]], ["grass"]).build()?;
    /// let map = WeightedMap::new(ramp, &CostTable::new().with("grass", 1.0))?.with_slope_cost(4.0)?;
    /// assert!((map.route(&RouteRequest::new([0.0, 0.0], [3.0, 0.0]))?.cost() - 5.0).abs() < 1e-6);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it is not between 0.001 and 1,000.
    pub fn with_slope_cost(&self, slope_cost: f64) -> Result<Self, CostError> {
        check_slope_cost(slope_cost)?;
        if slope_cost == self.view.slope_cost {
            return Ok(Self { landmarks: None, hubs: None, ..self.clone() });
        }
        let view = Arc::new(self.view.with_slope_cost(slope_cost));
        let links = Arc::new(OffMeshLinks::new(&view, self.links.list.clone(), self.links.unused.clone()));
        Ok(Self { view, links, landmarks: None, hubs: None, ..self.clone() })
    }

    /// How many times height counts in a path's length.
    pub fn slope_cost(&self) -> f64 {
        self.view.slope_cost
    }

    /// The faces that this map prices, to share with a map of other costs. The radius does not change them.
    ///
    /// For editable ground, this is [`GroundSnapshot::geometry`].
    pub fn geometry(&self) -> &Arc<Geometry> {
        match &self.source.ground {
            MapGround::Fixed(geometry) => geometry,
            MapGround::Editable(snapshot, _) => snapshot.geometry(),
        }
    }

    /// The table that the map was priced with.
    pub fn costs(&self) -> &CostTable {
        &self.source.costs
    }

    /// As [`Geometry::repairs`], but does not merge the tiles of editable ground into one geometry.
    #[cfg(feature = "inspector")]
    pub(crate) fn repairs(&self) -> impl Iterator<Item = (&str, usize)> {
        match &self.source.ground {
            MapGround::Fixed(geometry) => geometry.repairs(),
            MapGround::Editable(snapshot, _) => snapshot.base().repairs(),
        }
    }

    /// How far paths keep from blocked ground and the map's edge.
    pub fn radius(&self) -> f64 {
        self.view.radius
    }

    fn assemble(ground: MapGround, costs: &CostTable, view: View) -> Self {
        let source = Arc::new(MapInputs { costs: costs.clone(), ground });
        Self {
            source,
            view: Arc::new(view),
            links: Arc::default(),
            landmarks: None,
            hubs: None,
            derived: Arc::default(),
        }
    }
}

/// The build stages of a previous map with the same costs and radius, whose unchanged tiles can be reused.
#[derive(Clone, Copy)]
struct OlderStages<'a> {
    painted: &'a TiledMesh,
    margins: Option<&'a Margins>,
    view: &'a View,
}

/// Whether a new map can reuse a previous map's tiles, and whether a later map may reuse the new one's.
#[derive(Clone, Copy)]
enum EditHistory<'a> {
    /// There is no previous map, but the ground may be edited later.
    First,
    /// The map is an update of a previous one.
    After(OlderStages<'a>),
    /// The ground is never edited, so its tiles can be merged and simplified together.
    NeverEdited,
}

fn view_of(
    ground: &GroundSnapshot,
    costs: &CostTable,
    [radius, slope_cost]: [f64; 2],
    history: EditHistory,
) -> Result<(View, Option<Margins>), BuildError> {
    if !(radius.is_finite() && radius >= 0.0) {
        return Err(BuildError::InvalidRadius(radius));
    }
    let older = if let EditHistory::After(older) = history { Some(older) } else { None };
    let (painted, mut prices) = (ground.mesh(), ground.prices(costs)?);
    prices.slope_cost = slope_cost;
    let kept = older.and_then(|older| painted.tiles_kept_from(older.painted));
    for tile in (0..painted.tile_count()).filter(|&tile| kept.as_ref().is_none_or(|kept| !kept[tile])) {
        prices.check(painted.terrains(TileId::new(tile)))?;
    }

    let older_bare = older.map(|older| older.view.without_margins.as_deref().unwrap_or(older.view));
    let bare = View::splice(painted, &prices, reuse(older_bare, kept.as_deref()));
    if radius == 0.0 {
        return Ok((bare, None));
    }

    let older_margins = older.and_then(|older| older.margins);
    let margins = Margins::new(ground, &prices, radius, older_margins)?;
    let kept = older_margins.and_then(|older| margins.mesh.tiles_kept_from(&older.mesh));
    let coarse =
        matches!(history, EditHistory::NeverEdited).then(|| margins.coarsened(&prices, radius)).flatten();
    let mut view = match coarse {
        Some(coarse) => View::splice(&coarse, &prices, None),
        None => View::splice(&margins.mesh, &prices, reuse(older.map(|older| older.view), kept.as_deref())),
    };
    view.bounds = bare.bounds;
    (view.radius, view.without_margins) = (radius, Some(Box::new(bare)));
    Ok((view, Some(margins)))
}

fn reuse<'a>(view: Option<&'a View>, kept: Option<&'a [bool]>) -> Option<Reuse<'a>> {
    Some(Reuse { view: view?, kept: kept? })
}
