//! Loads a file of any format as a [`TerrainAsset`].

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use bevy::asset::io::{AssetSourceId, Reader};
use bevy::asset::{AssetLoader, AssetPath, LoadContext};
use bevy::prelude::*;

use super::TerrainAsset;
use crate::plugin::GroundPlane;
use crate::{ImportOptions, TerrainFile};

/// Bevy picks an asset type's only loader whatever the file's extension. So this loader does not need to
/// register extensions that belong to other loaders.
#[derive(TypePath)]
struct TerrainLoader {
    plane: GroundPlane,
    /// Where the default asset source reads from, if it reads files.
    folder: Option<PathBuf>,
}

impl AssetLoader for TerrainLoader {
    type Asset = TerrainAsset;
    type Settings = ImportOptions;
    type Error = BevyError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        options: &ImportOptions,
        context: &mut LoadContext<'_>,
    ) -> Result<TerrainAsset> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await?;
        let mut options = options.clone();
        if self.plane == GroundPlane::Xy {
            options.z_up = true;
            // XY ground has no heights, so an LDtk world's floors would overlap. Read only one by default.
            options.depth.get_or_insert(0);
        }
        let file = import(&bytes, &options, self.folder.as_deref(), context).await?;
        for warning in file.warnings() {
            warn!("{}: {warning}", context.path());
        }
        Ok(TerrainAsset::from_file(&file)?)
    }

    fn extensions(&self) -> &[&str] {
        &["terrain.json"]
    }
}

/// Imports a file that may refer to other files. The importer is synchronous and cannot await them, so each
/// attempt records the files that it lacks, and the import is repeated once they are read.
async fn import(
    bytes: &[u8],
    options: &ImportOptions,
    folder: Option<&Path>,
    context: &mut LoadContext<'_>,
) -> Result<TerrainFile> {
    let own_path = context.path().clone_owned();
    let mut fetched = BTreeMap::<String, Result<Vec<u8>, String>>::new();
    loop {
        let mut wanted = Vec::new();
        let outcome = TerrainFile::import(&own_path.path().to_string_lossy(), bytes, options, |path| {
            let Some(contents) = fetched.get(path) else {
                wanted.push(path.to_owned());
                return Err(io::ErrorKind::WouldBlock.into());
            };
            contents.clone().map_err(io::Error::other)
        });
        if wanted.is_empty() {
            return Ok(outcome?);
        }
        for path in wanted {
            let asset_path = own_path.resolve_embed(&AssetPath::from_path(Path::new(&path)));
            let contents = if folder.is_some_and(|folder| is_special_file(folder, &asset_path)) {
                Err("it is not a regular file".into())
            } else {
                context.read_asset_bytes(asset_path).await.map_err(|error| error.to_string())
            };
            fetched.insert(path, contents);
        }
    }
}

/// Bevy would open a pipe or a device too, and then wait for ever or use up the memory.
fn is_special_file(folder: &Path, path: &AssetPath) -> bool {
    *path.source() == AssetSourceId::Default
        && folder.join(path.path()).metadata().is_ok_and(|it| !it.is_file())
}

#[cfg(not(any(target_family = "wasm", target_os = "android")))]
fn assets_folder(app: &App) -> Option<PathBuf> {
    let base = bevy::asset::io::file::FileAssetReader::get_base_path();
    app.get_added_plugins::<AssetPlugin>().first().map(|assets| base.join(&assets.file_path))
}

#[cfg(any(target_family = "wasm", target_os = "android"))]
fn assets_folder(_: &App) -> Option<PathBuf> {
    None
}

/// Registers the asset and its loader, if the app has assets and they are not registered yet.
pub(crate) fn register_asset(app: &mut App) {
    let world = app.world();
    if world.contains_resource::<AssetServer>() && !world.contains_resource::<Assets<TerrainAsset>>() {
        let (plane, folder) = (*world.resource::<GroundPlane>(), assets_folder(app));
        app.init_asset::<TerrainAsset>().register_asset_loader(TerrainLoader { plane, folder });
    }
}
