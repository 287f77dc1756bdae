//! Loads a file of any format as a [`TerrainAsset`].

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use bevy::asset::io::Reader;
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
        let file = import(&bytes, &options, context).await?;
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
async fn import(bytes: &[u8], options: &ImportOptions, context: &mut LoadContext<'_>) -> Result<TerrainFile> {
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
            let contents = context.read_asset_bytes(asset_path).await;
            fetched.insert(path, contents.map_err(|error| error.to_string()));
        }
    }
}

/// Registers the asset and its loader, if the app has assets and they are not registered yet.
pub(crate) fn register_asset(app: &mut App) {
    let world = app.world();
    if world.contains_resource::<AssetServer>() && !world.contains_resource::<Assets<TerrainAsset>>() {
        let plane = *world.resource::<GroundPlane>();
        app.init_asset::<TerrainAsset>().register_asset_loader(TerrainLoader { plane });
    }
}
