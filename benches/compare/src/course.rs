//! A map that is ready to be raced on.

use bench_protocol::{Point, Preparation, Query, Result};
use bevy_weighted_path::{CostTable, RouteError, TerrainFile, WeightedMap};

use crate::contenders::request;
use crate::ground::{Surface, TriangleIndex};
use crate::maps::{Grid, Source, StoredQuery};

/// The relative error allowed in a cost.
pub const EXACT: f64 = 1e-6;

pub struct Course {
    pub costs: CostTable,
    pub grid: Option<Grid>,
    pub surface: Surface,
    pub index: TriangleIndex,
    /// Lines are priced from above, so only then can they be judged.
    pub is_one_floor: bool,
    /// Without landmarks.
    pub plain: WeightedMap,
    /// With landmarks.
    pub map: WeightedMap,
    /// With hubs too, if they help.
    pub hub_map: WeightedMap,
    pub build: Preparation,
    pub landmarks: Preparation,
    pub hubs: Preparation,
    /// Only those that have a path: some peers flood the map to learn that there is none.
    pub queries: Vec<Query>,
    /// For each query, the reference cost, or this crate's where there is no reference.
    pub optima: Vec<f64>,
    /// The largest relative gap between this crate's cost and a reference; infinite if only one has a path.
    pub deviation: Option<f64>,
    /// A line for each query on which that gap is too large.
    pub mismatches: Vec<String>,
}

impl Course {
    pub fn prepare(source: &Source) -> Result<Self> {
        let (terrain, stored) = source.load()?;
        let file = TerrainFile::from_slice(&terrain)?;
        let (plain, build) = Preparation::measure(|| -> Result<_> {
            Ok(WeightedMap::new(file.ground().build()?, file.costs())?)
        });
        let plain = plain?;
        let (map, landmarks) = Preparation::measure(|| plain.with_landmarks());
        let (hub_map, hubs) = Preparation::measure(|| map.with_hubs());

        let (mut queries, mut optima, mut deviation) = (Vec::new(), Vec::new(), None);
        let mut mismatches = Vec::new();
        for StoredQuery { from, to, cost: reference } in stored {
            let query = [point(&from, &map)?, point(&to, &map)?];
            let ours = map.route(&request(&query)).map(|route| route.cost());
            let gap = reference.map(|reference| match (reference, &ours) {
                (Some(reference), Ok(ours)) => relative_excess(*ours, reference).abs(),
                (None, Err(RouteError::Unreachable)) => 0.0,
                _ => f64::INFINITY,
            });
            if gap > Some(EXACT) {
                let [ours, reference] = [ours.as_ref().ok().copied(), reference.flatten()]
                    .map(|cost| cost.map_or("no path".into(), |cost| cost.to_string()));
                mismatches
                    .push(format!("from {from:?} to {to:?} gives {ours}, and the reference {reference}"));
            }
            deviation = gap.into_iter().chain(deviation).reduce(f64::max);
            if let Some(optimum) = reference.unwrap_or(ours.ok()) {
                queries.push(query);
                optima.push(optimum);
            }
        }

        let surface = Surface::walkable(map.geometry(), file.costs());
        if queries.is_empty() || surface.triangles.is_empty() {
            return Err("none of its queries has a path".into());
        }
        let index = TriangleIndex::new(&surface);
        let is_one_floor = index.is_one_floor(&surface);
        let (costs, grid) = (file.costs().clone(), Grid::of(&terrain)?);
        Ok(Self {
            costs,
            grid,
            surface,
            index,
            is_one_floor,
            plain,
            map,
            hub_map,
            build,
            landmarks,
            hubs,
            queries,
            optima,
            deviation,
            mismatches,
        })
    }

    pub fn is_flat(&self) -> bool {
        self.surface.min.z == self.surface.max.z
    }

    /// Building and landmarks together.
    pub fn preparation(&self) -> Preparation {
        Preparation {
            seconds: self.build.seconds + self.landmarks.seconds,
            bytes: self.build.bytes + self.landmarks.bytes,
        }
    }
}

pub fn relative_excess(cost: f64, optimum: f64) -> f64 {
    (cost - optimum) / optimum.max(f64::MIN_POSITIVE)
}

fn point(coordinates: &[f64], map: &WeightedMap) -> Result<Point> {
    match *coordinates {
        [x, y] if !map.geometry().has_height() => Ok([x, y, 0.0]),
        [x, y, z] => Ok([x, y, z]),
        _ => {
            Err(format!("the query point {coordinates:?} needs as many coordinates as the terrain has")
                .into())
        }
    }
}
