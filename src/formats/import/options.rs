//! The choices that a file leaves open.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::formats::error::{Result, malformed};
use crate::formats::terrain_file::{Document, Rules};

/// How to read a file as terrain. Every format loads with the defaults, and ignores the options of others.
///
/// These are also the settings of the Bevy asset loader.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ImportOptions {
    /// Tiled, LDtk, glTF, OBJ: reads only the layers or objects of these names, and what they hold.
    pub only: Vec<String>,
    /// Tiled, LDtk, glTF, OBJ: leaves out the layers or objects of these names, and what they hold.
    pub skip: Vec<String>,
    /// LDtk: reads this level alone, at the origin, or this world. glTF: reads this scene, by name or number.
    pub level: Option<String>,
    /// LDtk: reads only a world's levels at this world depth. By default, each depth is a floor.
    pub depth: Option<i32>,
    /// GeoJSON, Tiled, glTF extras: the properties that name a terrain, in place of `terrain`. The first found counts.
    pub properties: Vec<String>,
    /// Tiled, LDtk: what the editor marks as solid becomes the blocked terrain `solid`.
    pub walls: bool,
    /// glTF, OBJ: names a terrain after the object even if it has a material.
    pub object_names: bool,
    /// glTF, OBJ: the file has z up, rather than y. One that lies flat in the xy plane is read so anyway.
    pub z_up: bool,
    /// GeoJSON, Tiled, LDtk, images: the terrain of whatever the file leaves empty, within its bounds.
    pub background: Option<String>,
    /// GeoJSON, Tiled: the width of a line with no `width` property.
    /// By default it is 4 in GeoJSON, and Tiled's lines are left out.
    pub line_width: Option<f64>,
    /// GeoJSON: the coordinates are lengths, not longitude and latitude.
    pub planar: bool,
    /// Images: what the pixels mean. By default, this is guessed from their colours.
    pub image: Option<ImageKind>,
    /// Images: the distance from one pixel to the next. By default 1, or 30 for Terrain-RGB and
    /// Terrarium, or what a GeoTIFF states.
    pub cell_size: Option<f64>,
    /// Heightmaps: the heights of black and of white. By default, 0 and a tenth of the longer side.
    pub height_range: Option<[f64; 2]>,
    /// Heightmaps: how far the ground may lie above or below any pixel. By default, 1% of the span of heights.
    pub max_error: Option<f64>,
    /// Heightmaps: a colour map of terrains to stretch over the ground, as a path from the heightmap's
    /// folder.
    pub colour_map: Option<String>,
    /// Colour maps: terrain names by colour, as in `#3070ff`. Each pixel takes the nearest listed colour.
    /// By default, the names are the colours.
    pub legend: BTreeMap<String, String>,
    /// Splat maps: the terrains of the red, green, blue and alpha channels, or of the first few. With
    /// `colour_map`, that image is the splat map.
    pub channels: Vec<String>,
    /// Raw heightmaps: the number of heights in a row. By default, the heightmap is square.
    pub raw_width: Option<u32>,
    /// Meshes: see [`LevelRules::with_step_height`](crate::LevelRules::with_step_height).
    ///
    /// This and the next four options make any mesh level geometry, as glTF and OBJ always are.
    pub step_height: Option<f64>,
    /// Meshes: see [`LevelRules::with_headroom`](crate::LevelRules::with_headroom).
    pub headroom: Option<f64>,
    /// Meshes: the steepest walkable slope. 90 turns the limit off.
    pub slope_limit_degrees: Option<f64>,
    /// Meshes: see [`LevelRules::with_steep_terrain`](crate::LevelRules::with_steep_terrain).
    pub steep_terrain: Option<String>,
    /// Meshes: finds the ground with [voxels](crate::LevelRules::with_voxels) of this size.
    pub voxels: Option<f64>,
    /// Level geometry: finds the ground by the [exact rules](crate::LevelRules::with_exact).
    pub exact: bool,
    /// Meshes: the mesh is a baked navmesh, so all of it is walkable as it is, with no level rules.
    pub navmesh: bool,
    /// Every format: see [`Ground::with_weld_distance`](crate::Ground::with_weld_distance).
    pub weld_distance: Option<f64>,
    /// Ground with heights: see [`Ground::with_height_tolerance`](crate::Ground::with_height_tolerance).
    pub height_tolerance: Option<f64>,
    /// Ground with heights: see [`WeightedMap::with_slope_cost`](crate::WeightedMap::with_slope_cost).
    pub slope_cost: Option<f64>,
}

/// What an image's pixels mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ImageKind {
    /// Brighter is higher.
    Heights,
    /// The height in metres is (65536 R + 256 G + B) / 10 − 10000.
    TerrainRgb,
    /// Each colour is a terrain.
    Colours,
    /// The height in metres is 256 R + G + B / 256 − 32768.
    Terrarium,
    /// Each channel is the weight of a terrain, and a pixel takes the strongest.
    Splat,
}

impl ImportOptions {
    pub(super) fn validate(&self) -> Result<()> {
        let lengths = [
            ("line width", self.line_width),
            ("cell size", self.cell_size),
            ("max error", self.max_error),
            ("voxels' cell size", self.voxels),
        ];
        for (name, length) in lengths {
            if let Some(length) = length.filter(|&length| !(length.is_finite() && length > 0.0)) {
                return Err(malformed(format!("the {name} is {length}; it must be finite and above zero")));
            }
        }
        if let Some(weld) = self.weld_distance.filter(|&weld| !(weld.is_finite() && weld >= 0.0)) {
            return Err(malformed(crate::TerrainError::InvalidWeldDistance(weld)));
        }
        if [self.voxels.is_some(), self.exact, self.navmesh].into_iter().filter(|&is_set| is_set).count() > 1
        {
            return Err(malformed("only one of the options voxels, exact and navmesh can be set"));
        }
        if self.channels.len() > 4 {
            return Err(malformed(format!("{} channels are named, but an image has 4", self.channels.len())));
        }
        match self.height_range {
            Some([low, high]) if !(high - low).is_finite() => {
                Err(malformed(format!("the height range is {low} to {high}; it must be finite")))
            }
            _ => Ok(()),
        }
    }

    /// Overrides the document's level rules and other settings with any that these options set.
    pub(super) fn override_rules(&self, document: &mut Document) {
        let own = document.level_rules.clone().unwrap_or_default();
        let rules = Rules {
            step_height: self.step_height.or(own.step_height),
            headroom: self.headroom.or(own.headroom),
            slope_limit_degrees: self.slope_limit_degrees.or(own.slope_limit_degrees),
            steep_terrain: self.steep_terrain.clone().or(own.steep_terrain),
            voxels: self.voxels.or(own.voxels).filter(|_| !self.exact),
            exact: own.exact && self.voxels.is_none(),
        };
        if document.mesh.is_some() && (document.level_rules.is_some() || rules != Rules::default()) {
            document.level_rules = Some(rules);
        }
        document.level_rules.take_if(|_| self.navmesh);
        // `exact` is applied last, so that it does not add level rules to a mesh that has none. Such a mesh
        // is already used exactly as it is.
        document.level_rules.iter_mut().for_each(|rules| rules.exact |= self.exact);
        document.weld_distance = self.weld_distance.or(document.weld_distance);
        document.height_tolerance = self.height_tolerance.or(document.height_tolerance);
        document.slope_cost = self.slope_cost.or(document.slope_cost);
    }
}
