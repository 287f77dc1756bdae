//! Serde for a vertex attribute's id, which Bevy itself gives only with its `serialize` feature.

use std::hash::{Hash, Hasher};

use bevy::mesh::{MeshVertexAttribute, MeshVertexAttributeId, VertexFormat};
use serde::{Deserialize, Deserializer, Serializer};

/// A hasher that captures the id's number. The number is private, and hashing the id is a way to read it.
struct Number(u64);

impl Hasher for Number {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.try_into().map_or(self.0, u64::from_ne_bytes);
    }
}

pub(super) fn serialize<S: Serializer>(id: &MeshVertexAttributeId, serializer: S) -> Result<S::Ok, S::Error> {
    let mut number = Number(0);
    id.hash(&mut number);
    serializer.serialize_u64(number.finish())
}

pub(super) fn deserialize<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<MeshVertexAttributeId, D::Error> {
    Ok(MeshVertexAttribute::new("", u64::deserialize(deserializer)?, VertexFormat::Uint32).id)
}
