//! The glTF extensions that change geometry: each is read or refused.

use glam::{DAffine3, DQuat, DVec3};

use super::buffers::Buffers;
use super::schema::{Instancing, Root, item};
use crate::formats::error::{Result, malformed};

const SUPPORTED: [&str; 2] = ["EXT_mesh_gpu_instancing", "KHR_mesh_quantization"];
/// An extension with one of these in its name is about looks, sound or behaviour, and moves no triangle.
const HARMLESS_TOPICS: [&str; 17] = [
    "_material",
    "_texture",
    "_packing",
    "_technique",
    "_blend",
    "_light",
    "_audio",
    "_animation",
    "_xmp",
    "_metadata",
    "_features",
    "_physics",
    "_implicit_shapes",
    "_interactivity",
    "_visibility",
    "_selectability",
    "_hoverability",
];

/// Refuses a file that cannot be read rightly without an extension that is not known here.
pub(super) fn check_required(root: &Root) -> Result<()> {
    for name in &root.extensions_required {
        if name.ends_with("_compression") {
            return Err(malformed(format!(
                "its meshes are packed with {name}; export them without compression"
            )));
        }
        if !SUPPORTED.contains(&name.as_str()) && !HARMLESS_TOPICS.iter().any(|topic| name.contains(topic)) {
            return Err(malformed(format!(
                "it requires the extension {name}, which may change its geometry; export it without that"
            )));
        }
    }
    Ok(())
}

impl Instancing {
    /// The number of instances, on which all the attributes must agree.
    pub fn count(&self, root: &Root) -> Result<u32> {
        let mut count = None;
        for &accessor in self.attributes.values() {
            let own = item(&root.accessors, accessor, "accessor")?.count;
            if *count.get_or_insert(own) != own {
                return Err(malformed("the attributes of its instances differ in length"));
            }
        }
        Ok(count.unwrap_or(1))
    }

    /// Each instance's transform, which applies before its node's.
    pub fn transforms(&self, buffers: &Buffers) -> Result<Vec<DAffine3>> {
        let accessor = |name: &str| self.attributes.get(name).copied();
        let vectors = |name| accessor(name).map_or(Ok(Vec::new()), |index| buffers.read::<3>(index));
        let (translations, scales) = (vectors("TRANSLATION")?, vectors("SCALE")?);
        let rotations = accessor("ROTATION").map_or(Ok(Vec::new()), |index| buffers.read::<4>(index))?;
        let transform = |index: usize| {
            DAffine3::from_scale_rotation_translation(
                scales.get(index).map_or(DVec3::ONE, |&scale| scale.into()),
                rotations.get(index).map_or(DQuat::IDENTITY, |&turn| DQuat::from_array(turn).normalize()),
                translations.get(index).map_or(DVec3::ZERO, |&place| place.into()),
            )
        };
        // Instances with no transform of their own all coincide, so one stands for them.
        let count = translations.len().max(scales.len()).max(rotations.len()).max(1);
        Ok((0..count).map(transform).collect())
    }
}
