//! Other programs' files, read into the terrain file's form.

// The readers share helpers, so a build with only some formats leaves some of those unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code))]

mod format;
#[cfg(feature = "geojson")]
mod geojson;
#[cfg(feature = "gltf")]
mod gltf;
#[cfg(feature = "image")]
mod image;
#[cfg(feature = "ldtk")]
mod ldtk;
#[cfg(feature = "movingai")]
mod moving_ai;
#[cfg(feature = "obj")]
mod obj;
mod options;
mod raster;
mod selection;
#[cfg(feature = "tiled")]
mod tiled;
mod walls;
mod warnings;

use std::io;

use glam::{DVec2, DVec3};

use self::format::Format;
pub use self::options::{ImageKind, ImportOptions};
use self::selection::TerrainProperties;
use self::warnings::Warnings;
use super::error::{Result, malformed};
use super::terrain_file::{Document, Mesh, Rules};
use super::{TerrainFile, TerrainFileError, limits};
use crate::terrain::Region;

/// The terrain of ground that a file gives no name.
const UNNAMED: &str = "ground";
/// A mesh counts as flat if its extent in z is at most this fraction of its diagonal in x and y. This allows
/// for `f32` rounding.
const FLATNESS: f64 = 1e-6;

impl TerrainFile {
    /// Reads a file of any format whose feature is on.
    ///
    /// The format is known by the extension of `name`, in any case, or else by the contents. `read` supplies
    /// the files that this one refers to, such as tilesets, by their paths from its folder. The file
    /// chooses those paths, so if it is not trusted, `read` should refuse any that it should not reach.
    ///
    /// What is ambiguous in the file is told in [`warnings`](Self::warnings).
    ///
    /// ```
    /// # #[cfg(feature = "obj")] {
    /// use bevy_weighted_path::{ImportOptions, TerrainFile};
    ///
    /// let bytes = b"v 0 0 0\nv 4 0 0\nv 0 0 4\nusemtl grass\nf 1 2 3";
    /// let folder = std::path::Path::new("levels");
    /// let read = |path: &str| std::fs::read(folder.join(path));
    /// let file = TerrainFile::import("lawn.obj", bytes, &ImportOptions::default(), read)?;
    /// assert!(file.ground().build()?.faces().all(|face| face.terrains().eq(["grass"])));
    /// # }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the file does not follow its format, is too large, or refers to one that cannot be read.
    pub fn import(
        name: &str,
        bytes: &[u8],
        options: &ImportOptions,
        mut read: impl FnMut(&str) -> io::Result<Vec<u8>>,
    ) -> Result<Self, TerrainFileError> {
        let (warnings, properties) = (Warnings::default(), TerrainProperties::new(options));
        let mut import = Import {
            bytes,
            options,
            warnings: &warnings,
            properties: &properties,
            read: &mut read,
            fetched: 0,
        };
        let mut file = import.read_file(name).map_err(TerrainFileError::printable)?;
        file.warnings = warnings.into_list();
        Ok(file)
    }
}

/// The inputs of a format's reader: the file's bytes, the options, and a way to read other files.
struct Import<'a> {
    bytes: &'a [u8],
    options: &'a ImportOptions,
    warnings: &'a Warnings,
    properties: &'a TerrainProperties<'a>,
    read: &'a mut dyn FnMut(&str) -> io::Result<Vec<u8>>,
    /// The size of all the other files read so far. A small file can name a large one many times.
    fetched: u64,
}

impl Import<'_> {
    fn read_file(&mut self, name: &str) -> Result<TerrainFile> {
        limits::BYTES.check(self.bytes.len() as u64)?;
        self.options.validate()?;
        let mut document = self.read_as(Format::of(name, self.bytes)?)?;
        for name in self.properties.unmatched() {
            self.warnings.add(format!("nothing on the map has the property \"{name}\""));
        }
        self.options.override_rules(&mut document);
        document.try_into()
    }

    fn read_as(&mut self, format: Format) -> Result<Document> {
        match format {
            Format::Terrain => Document::read(self.bytes),
            #[cfg(feature = "geojson")]
            Format::GeoJson => geojson::read(self),
            #[cfg(feature = "gltf")]
            Format::Gltf => gltf::read(self),
            #[cfg(feature = "image")]
            Format::Image => image::read(self),
            #[cfg(feature = "image")]
            Format::RawHeights(sample) => image::read_raw(self, sample),
            #[cfg(feature = "ldtk")]
            Format::Ldtk => ldtk::read(self),
            #[cfg(feature = "movingai")]
            Format::MovingAi => moving_ai::read(self),
            #[cfg(feature = "obj")]
            Format::Obj => obj::read(self),
            #[cfg(feature = "tiled")]
            Format::Tiled => tiled::read(self),
            #[allow(unreachable_patterns)]
            other => Err(TerrainFileError::MissingFeature(other.feature())),
        }
    }

    /// Reads another file, given its path relative to the imported file's folder.
    fn fetch(&mut self, path: &str) -> Result<Vec<u8>> {
        let path = path.replace('\\', "/");
        let check_total =
            |total| limits::BYTES.check(total).map_err(|error| error.within("what it refers to"));
        check_total(self.fetched)?;
        match (self.read)(&path) {
            Ok(bytes) => {
                self.fetched += bytes.len() as u64;
                check_total(self.fetched).map(|()| bytes)
            }
            Err(cause) => Err(TerrainFileError::Unreadable { path, cause: cause.to_string() }),
        }
    }

    /// Reads several files. It requests every one even after a failure, so that a caller that loads files
    /// asynchronously learns of them all at once.
    fn fetch_all(&mut self, paths: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Vec<Vec<u8>>> {
        let outcomes: Vec<_> = paths.into_iter().map(|path| self.fetch(path.as_ref())).collect();
        outcomes.into_iter().collect()
    }
}

/// Makes a document of level geometry from a modelled mesh, which may include walls and props. The mesh is
/// rotated so that z is up.
fn level_geometry(mut mesh: Mesh, options: &ImportOptions) -> Result<Document> {
    if mesh.triangle_count() == 0 {
        return Err(malformed("there is no ground: the file has no triangles to read"));
    }
    let [low, high] = extent(mesh.vertices.iter().map(|vertex| vertex.xy));
    let depths = || mesh.vertices.iter().filter_map(|vertex| vertex.z);
    let depth = depths().fold(f64::NEG_INFINITY, f64::max) - depths().fold(f64::INFINITY, f64::min);
    // A 2D game's mesh lies in the xy plane. Reading it with y up would turn it into one vertical wall.
    let is_2d = depth <= FLATNESS * low.distance(high);
    if !options.z_up && !is_2d {
        for vertex in &mut mesh.vertices {
            let DVec3 { x, y, z } = (*vertex).into();
            *vertex = DVec3::new(x, 0.0 - z, y).into();
        }
    }
    // A 2D mesh uses the exact rules. Its units are unknown, and its gaps stand for walls, so voxels must not
    // close them.
    let rules = Rules { exact: is_2d && !options.z_up, ..Rules::default() };
    Ok(Document { mesh: Some(mesh), level_rules: Some(rules), ..Document::default() })
}

fn rectangle(low: DVec2, high: DVec2) -> [DVec2; 4] {
    [low, DVec2::new(high.x, low.y), high, DVec2::new(low.x, high.y)]
}

/// The lowest and highest coordinates of any of `points`.
fn extent(points: impl IntoIterator<Item = DVec2>) -> [DVec2; 2] {
    let nothing = [DVec2::INFINITY, DVec2::NEG_INFINITY];
    points.into_iter().fold(nothing, |[low, high], point| [low.min(point), high.max(point)])
}

/// Splits text into lines that end in LF, CRLF or a lone CR.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().flat_map(|line| line.split('\r'))
}

/// The outline of a line with a width, unless it has no length.
fn strip(points: impl IntoIterator<Item = DVec2>, width: f64) -> Option<Vec<DVec2>> {
    Some(Region::line("", points, width).into_outline()).filter(|outline| outline.len() >= 3)
}
