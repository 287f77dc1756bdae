//! Importing from memory, and looking at what comes of it.

use std::collections::BTreeMap;
use std::io;

use bevy_weighted_path::{DVec2, DVec3, Geometry, ImportOptions, TerrainFile, TerrainFileError};

/// A file, with its options and the files beside it.
#[derive(Clone, Default)]
pub struct Sample {
    name: String,
    bytes: Vec<u8>,
    options: ImportOptions,
    beside: BTreeMap<String, Vec<u8>>,
}

impl Sample {
    pub fn new(name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), bytes: bytes.into(), ..Self::default() }
    }

    pub fn beside(mut self, path: &str, bytes: impl Into<Vec<u8>>) -> Self {
        self.beside.insert(path.into(), bytes.into());
        self
    }

    pub fn with(&self, set: impl FnOnce(&mut ImportOptions)) -> Self {
        let mut sample = self.clone();
        set(&mut sample.options);
        sample
    }

    pub fn import(&self) -> Result<TerrainFile, TerrainFileError> {
        let read = |path: &str| self.beside.get(path).cloned().ok_or(io::ErrorKind::NotFound.into());
        TerrainFile::import(&self.name, &self.bytes, &self.options, read)
    }

    /// Also checks that nothing is lost in writing it as a terrain file.
    #[track_caller]
    pub fn file(&self) -> TerrainFile {
        let file = self.import().unwrap();
        assert_eq!(TerrainFile::from_slice(&serde_json::to_vec(&file).unwrap()).unwrap(), file);
        file
    }

    #[track_caller]
    pub fn build(&self) -> Geometry {
        self.file().ground().build().unwrap()
    }

    #[track_caller]
    pub fn assert_refused(&self, cause: &str) {
        let error = self.import().expect_err(cause).to_string();
        assert!(error.contains(cause), "\"{error}\" lacks \"{cause}\"");
    }

    #[track_caller]
    pub fn assert_warns(&self, cause: &str) {
        let warnings = self.file().warnings().join("\n");
        assert!(warnings.contains(cause), "\"{warnings}\" lacks \"{cause}\"");
    }

    #[track_caller]
    pub fn assert_no_warnings(&self) {
        assert_eq!(self.file().warnings(), [""; 0]);
    }

    /// Cutting the file short or changing a byte may be an error, but never a panic.
    pub fn assert_survives_damage(&self) {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut refusals = 0;
        for _ in 0..300 {
            let mut damaged = self.clone();
            let at = rng.usize(..self.bytes.len());
            match rng.u8(..4) {
                0 => damaged.bytes.truncate(at),
                1 => damaged.bytes[at] = rng.u8(..),
                _ => damaged.bytes[at] = rng.choice(*b"0123456789-").unwrap(),
            }
            refusals += usize::from(!damaged.import().is_ok_and(|file| file.ground().build().is_ok()));
        }
        assert!(refusals > 0);
    }
}

pub fn areas(geometry: &Geometry) -> BTreeMap<String, f64> {
    let mut areas = BTreeMap::new();
    for face in geometry.faces() {
        *areas.entry(Vec::from_iter(face.terrains()).join("+")).or_default() += face.area();
    }
    areas
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance * expected.abs(), "{found}, but expected {expected}");
}

#[track_caller]
pub fn assert_areas(geometry: &Geometry, expected: &[(&str, f64)]) {
    let found = areas(geometry);
    let is_right =
        |&(name, area): &(&str, f64)| found.get(name).is_some_and(|own| (own - area).abs() < 1e-6 * area);
    assert!(found.len() == expected.len() && expected.iter().all(is_right), "{found:?}, not {expected:?}");
}

/// The terrain and height of the highest ground at a point.
pub fn ground_at(geometry: &Geometry, point: impl Into<DVec2>) -> Option<(&str, f64)> {
    let point = point.into();
    let under = geometry.faces().filter_map(|face| {
        let [a, b, c] = face.corners().map(|corner| corner.truncate() - point);
        let shares = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
        let shares = shares / shares.element_sum();
        let height = shares.dot(face.corners().map(|corner| corner.z).into());
        shares.cmpge(DVec3::splat(-1e-12)).all().then(|| (face.terrains().next().unwrap(), height))
    });
    under.max_by(|a, b| a.1.total_cmp(&b.1))
}

/// An empty name stands for no ground.
#[track_caller]
pub fn assert_terrains(geometry: &Geometry, expected: &[([f64; 2], &str)]) {
    for &(point, name) in expected {
        assert_eq!(ground_at(geometry, point).map_or("", |(name, _)| name), name, "at {point:?}");
    }
}

#[track_caller]
pub fn assert_bounds(geometry: &Geometry, low: [f64; 3], high: [f64; 3]) {
    let corners = || geometry.faces().flat_map(|face| face.corners());
    let found = [corners().fold(DVec3::MAX, DVec3::min), corners().fold(DVec3::MIN, DVec3::max)];
    assert!(found[0].abs_diff_eq(low.into(), 1e-5) && found[1].abs_diff_eq(high.into(), 1e-5), "{found:?}");
}

/// The same text, as different editors save it.
pub fn as_saved(text: &str) -> [Vec<u8>; 4] {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 = |bytes: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(bytes).collect();
    [
        text.replace('\n', "\r").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        windows.clone().into(),
    ]
}

/// The text gives one result however it is saved or named.
#[track_caller]
pub fn assert_same_as_saved(name: &str, text: &str) {
    let clean = Sample::new(name, text).file();
    for bytes in as_saved(text) {
        for name in [name, &name.to_uppercase(), "no extension"] {
            assert_eq!(Sample::new(name, bytes.clone()).file(), clean, "{name}");
        }
    }
}
