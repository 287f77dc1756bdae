//! A terrain file's mesh, and the rules that make it level geometry.

use std::fmt;

use rustc_hash::FxHashMap;
use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::formats::error::{Result, malformed};
use crate::formats::limits;
use crate::formats::point::Point;
use crate::terrain::{Ground, LevelRules};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a mesh: an object with \"vertices\", \"triangles\" and \"terrain\""
)]
pub(crate) struct Mesh {
    pub vertices: Vec<Point>,
    triangles: Vec<Corners>,
    terrain: Names,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "level rules: an object")]
pub(crate) struct Rules {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step_height: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub headroom: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slope_limit_degrees: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steep_terrain: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub voxels: Option<f64>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub exact: bool,
}

impl Mesh {
    #[cfg(any(feature = "gltf", feature = "image", feature = "ldtk", feature = "obj"))]
    pub fn add_triangle(&mut self, corners: [u32; 3], terrain: &str) {
        self.triangles.push(Corners(corners));
        self.terrain.push(terrain);
    }

    pub fn triangle_count(&self) -> usize {
        self.triangles.len()
    }

    fn has_height(&self) -> bool {
        self.vertices.first().is_some_and(|vertex| vertex.z.is_some())
    }

    pub(super) fn validate(&self) -> Result<()> {
        limits::TRIANGLES.check(self.triangle_count() as u64)?;
        limits::VERTICES.check(self.vertices.len() as u64)?;
        let Some(odd) = self.vertices.iter().position(|vertex| vertex.z.is_some() != self.has_height())
        else {
            return Ok(());
        };
        let (first, other) = if self.has_height() { (3, 2) } else { (2, 3) };
        Err(malformed(format!("vertex {odd} has {other} coordinates, but vertex 0 has {first}")))
    }

    pub(super) fn ground(&self, rules: Option<&Rules>) -> Ground {
        let triangles = self.triangles.iter().map(|corners| corners.0).collect();
        let vertices = self.vertices.iter();
        let ground = if self.has_height() {
            Ground::mesh(vertices.map(|&vertex| vertex.into()).collect(), triangles, self.terrain.iter())
        } else {
            Ground::flat_mesh(vertices.map(|vertex| vertex.xy).collect(), triangles, self.terrain.iter())
        };
        rules.map(LevelRules::from).into_iter().fold(ground, Ground::with_level_rules)
    }
}

impl From<&Rules> for LevelRules {
    fn from(written: &Rules) -> Self {
        let slope_limit = written
            .slope_limit_degrees
            .map(|degrees| if degrees >= 90.0 { None } else { Some(degrees.to_radians()) });
        let rules = written.step_height.into_iter().fold(Self::default(), Self::with_step_height);
        let rules = written.headroom.into_iter().fold(rules, Self::with_headroom);
        let rules = slope_limit.into_iter().fold(rules, Self::with_slope_limit);
        let rules = written.voxels.into_iter().fold(rules, Self::with_voxels);
        let rules = if written.exact { rules.with_exact() } else { rules };
        written.steep_terrain.iter().fold(rules, Self::with_steep_terrain)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<f64>")]
struct Corners([u32; 3]);

/// Indices are read as floats, because array libraries may write a whole number as `2.0`.
impl TryFrom<Vec<f64>> for Corners {
    type Error = String;

    fn try_from(corners: Vec<f64>) -> Result<Self, String> {
        if let Some(corner) = corners.iter().find(|&&corner| f64::from(corner as u32) != corner) {
            return Err(format!(
                "a triangle uses vertex {corner}, but vertices are numbered 0, 1, 2 and so on"
            ));
        }
        match corners[..] {
            [a, b, c] => Ok(Self([a, b, c].map(|corner| corner as u32))),
            _ => Err(format!("a triangle needs 3 vertices, but this has {}", corners.len())),
        }
    }
}

/// The terrain name of each triangle. Names are interned, since a long list has few distinct ones.
#[derive(Clone, Debug, Default, PartialEq)]
struct Names {
    distinct: Vec<String>,
    numbers: FxHashMap<String, u32>,
    list: Vec<u32>,
}

impl Names {
    fn push(&mut self, name: &str) {
        let number = self.numbers.get(name).copied().unwrap_or_else(|| {
            let number = self.distinct.len() as u32;
            self.numbers.insert(name.into(), number);
            self.distinct.push(name.into());
            number
        });
        self.list.push(number);
    }

    fn iter(&self) -> impl Iterator<Item = &str> {
        self.list.iter().map(|&number| self.distinct[number as usize].as_str())
    }
}

impl Serialize for Names {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl<'de> Deserialize<'de> for Names {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self::default())
    }
}

impl<'de> Visitor<'de> for Names {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a list with a terrain name for each triangle")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut names: A) -> Result<Self, A::Error> {
        while let Some(name) = names.next_element::<String>()? {
            self.push(&name);
        }
        Ok(self)
    }
}
