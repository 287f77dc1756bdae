//! Which format a file is in.

use std::collections::BTreeMap;

use serde::de::IgnoredAny;

use crate::formats::error::{Result, malformed};
use crate::formats::terrain_file::parse_json;
use crate::formats::{TerrainFileError, text};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Format {
    Terrain,
    GeoJson,
    Gltf,
    Image,
    Ldtk,
    MovingAi,
    Obj,
    RawHeights(RawSample),
    Tiled,
}

/// How a heightmap with no header stores each height.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum RawSample {
    U16,
    F32,
}

impl Format {
    pub fn of(name: &str, bytes: &[u8]) -> Result<Self> {
        if bytes.trim_ascii().is_empty() {
            return Err(malformed("the file is empty"));
        }
        let name = name.to_lowercase();
        Ok(match name.rsplit_once('.').map_or("", |(_, extension)| extension) {
            "json" if name.ends_with(".terrain.json") => Self::Terrain,
            "geojson" => Self::GeoJson,
            "gltf" | "glb" => Self::Gltf,
            "png" | "jpg" | "jpeg" | "bmp" | "tif" | "tiff" | "webp" | "exr" => Self::Image,
            "r16" | "raw" => Self::RawHeights(RawSample::U16),
            "r32" => Self::RawHeights(RawSample::F32),
            "ldtk" => Self::Ldtk,
            "map" => Self::MovingAi,
            "obj" => Self::Obj,
            "tmx" | "tmj" => Self::Tiled,
            "ldtkl" => return Err(malformed("this is one level of an LDtk project; give the .ldtk file")),
            "tsx" | "tsj" => return Err(malformed("this is a Tiled tileset; give the map that uses it")),
            "json" => Self::of_json(bytes)?,
            _ => Self::of_contents(bytes)?,
        })
    }

    fn of_contents(bytes: &[u8]) -> Result<Self> {
        match bytes {
            [b'g', b'l', b'T', b'F', ..] => return Ok(Self::Gltf),
            [0x89, b'P', b'N', b'G', ..] | [0xFF, 0xD8, 0xFF, ..] => return Ok(Self::Image),
            _ if is_tiff(bytes) || is_exr(bytes) => return Ok(Self::Image),
            _ => {}
        }
        let unknown = "the format is not known; it can be a terrain file, glTF, GLB, OBJ, a Tiled map, \
            an LDtk project, an image, GeoJSON or a Moving AI map";
        let text = text::decode(bytes)
            .map_err(|cause| TerrainFileError::Encoding(format!("{unknown} ({cause})")))?;
        match text.trim_start().as_bytes() {
            [b'{' | b'/', ..] => Self::of_json(bytes),
            [b'<', ..] => Ok(Self::Tiled),
            [b't', b'y', b'p', b'e', b' ', ..] => Ok(Self::MovingAi),
            _ if super::lines(&text).any(|line| line.starts_with("v ")) => Ok(Self::Obj),
            _ => Err(malformed(unknown)),
        }
    }

    /// Recognises a JSON format by its top-level keys. Unrecognised JSON is treated as a terrain file, so
    /// that the terrain file's reader reports what is wrong with it.
    fn of_json(bytes: &[u8]) -> Result<Self> {
        let keys: BTreeMap<String, IgnoredAny> = parse_json(bytes)?;
        let signs: [(&[&str], Self); 5] = [
            (&["mesh", "grid", "regions"], Self::Terrain),
            (&["tilesets", "orientation"], Self::Tiled),
            (&["defs", "__header__"], Self::Ldtk),
            (&["asset"], Self::Gltf),
            (&["features", "geometry", "geometries", "coordinates"], Self::GeoJson),
        ];
        let found = signs.iter().find(|(signs, _)| signs.iter().any(|&sign| keys.contains_key(sign)));
        Ok(found.map_or(Self::Terrain, |&(_, format)| format))
    }

    pub fn feature(self) -> &'static str {
        match self {
            Self::Terrain => "default",
            Self::GeoJson => "geojson",
            Self::Gltf => "gltf",
            Self::Image | Self::RawHeights(_) => "image",
            Self::Ldtk => "ldtk",
            Self::MovingAi => "movingai",
            Self::Obj => "obj",
            Self::Tiled => "tiled",
        }
    }
}

/// Either byte order, and BigTIFF too.
pub(super) fn is_tiff(bytes: &[u8]) -> bool {
    matches!(bytes, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..])
}

pub(super) fn is_exr(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x76, 0x2F, 0x31, 0x01])
}
