//! glTF and GLB: one scene's meshes, each where its node puts it.

mod buffers;
mod schema;

use glam::{DAffine3, DVec3};
use serde_json::Value;

use self::buffers::Buffers;
use self::schema::{Primitive, Root, item};
use super::selection::{Selection, named_by, not_found};
use super::{Import, ImportOptions, UNNAMED, level_geometry};
use crate::formats::error::{Result, malformed};
use crate::formats::limits;
use crate::formats::terrain_file::{Document, Mesh, parse_json};

const TRIANGLE_LIST: u8 = 4;
const TRIANGLE_STRIP: u8 = 5;
const TRIANGLE_FAN: u8 = 6;
/// The limit on how deeply nodes are nested. It is far more than any skeleton needs.
const DEEPEST_NODE: usize = 1024;

/// One instance of a mesh primitive, with the transform and terrain that it has under one node.
struct Piece<'a> {
    node: usize,
    primitive: &'a Primitive,
    positions: usize,
    to_world: DAffine3,
    terrain: String,
}

pub(super) fn read(import: &mut Import) -> Result<Document> {
    let (json, binary_chunk) = buffers::split(import.bytes)?;
    let root: Root = parse_json(json)?;
    if let Some(name) = root.extensions_required.iter().find(|name| name.ends_with("_compression")) {
        return Err(malformed(format!("its meshes are packed with {name}; export them without compression")));
    }
    let pieces = find_pieces(&root, import.options)?;
    check_size(&root, &pieces)?;
    let buffers = Buffers::load(&root, binary_chunk, import)?;
    let mut mesh = Mesh::default();
    for piece in &pieces {
        add_piece(&mut mesh, piece, &buffers).map_err(|error| {
            error.within(format!("node {} (\"{}\")", piece.node, root.nodes[piece.node].name))
        })?;
    }
    level_geometry(mesh, import.options)
}

fn top_nodes(root: &Root, chosen: Option<&str>) -> Result<Vec<usize>> {
    let scene = match chosen {
        Some(name) => (root.scenes.iter().find(|scene| scene.name == name))
            .or_else(|| root.scenes.get(name.parse::<usize>().ok()?))
            .ok_or_else(|| not_found("scene", name, root.scenes.iter().map(|scene| &scene.name)))?,
        None if root.scenes.is_empty() => {
            let mut children: Vec<_> = root.nodes.iter().flat_map(|node| &node.children).collect();
            children.sort_unstable();
            return Ok((0..root.nodes.len()).filter(|node| children.binary_search(&node).is_err()).collect());
        }
        None => item(&root.scenes, root.scene, "scene")?,
    };
    Ok(scene.nodes.clone())
}

fn find_pieces<'a>(root: &'a Root, options: &ImportOptions) -> Result<Vec<Piece<'a>>> {
    let from_extras = |extras: &Value| named_by(options, &["terrain"], |key| extras.get(key));
    let mut selection = Selection::new(options);
    let mut is_visited = vec![false; root.nodes.len()];
    let mut pieces = Vec::new();
    // The names of the nodes from the scene's root down to the current node.
    let mut node_path: Vec<&str> = Vec::new();
    let top = top_nodes(root, options.level.as_deref())?.into_iter().rev();
    let mut pending: Vec<_> = top.map(|node| (node, 0, DAffine3::IDENTITY, None)).collect();
    while let Some((index, depth, parent_to_world, inherited)) = pending.pop() {
        let node = item(&root.nodes, index, "node")?;
        if std::mem::replace(&mut is_visited[index], true) {
            return Err(malformed(format!("node {index} is in the scene twice, or is its own ancestor")));
        }
        if depth >= DEEPEST_NODE {
            return Err(malformed(format!("node {index} is nested deeper than the limit of {DEEPEST_NODE}")));
        }
        node_path.truncate(depth);
        node_path.push(&node.name);
        let to_world = parent_to_world * node.to_parent();
        let stated = from_extras(&node.extras).or(inherited);
        pending.extend(node.children.iter().rev().map(|&child| (child, depth + 1, to_world, stated.clone())));

        let Some(model) = node.mesh else { continue };
        let model = item(&root.meshes, model, "mesh")?;
        if !selection.admits(&[&node_path[..], &[&model.name]].concat()) {
            continue;
        }
        for primitive in &model.primitives {
            let has_faces = primitive.mode.is_none_or(|mode| (TRIANGLE_LIST..=TRIANGLE_FAN).contains(&mode));
            let Some(positions) = primitive.attributes.position.filter(|_| has_faces) else { continue };
            let material =
                primitive.material.map(|index| item(&root.materials, index, "material")).transpose()?;
            let mut names = [material.map_or("", |material| &material.name), &node.name, &model.name];
            names.rotate_left(usize::from(options.object_names));
            let terrain = (from_extras(&primitive.extras).or_else(|| from_extras(&model.extras)))
                .or_else(|| stated.clone())
                .or_else(|| from_extras(&material?.extras))
                .unwrap_or_else(|| names.into_iter().find(|name| !name.is_empty()).unwrap_or(UNNAMED).into());
            // glTF places a skinned mesh by its joints and not by its node, so it is read untransformed.
            let to_world = if node.skin.is_some() { DAffine3::IDENTITY } else { to_world };
            limits::TRIANGLES.check(pieces.len() as u64 + 1)?;
            pieces.push(Piece { node: index, primitive, positions, to_world, terrain });
        }
    }
    selection.finish("object")?;
    Ok(pieces)
}

/// Checks the total size of all instances, since a small file can instance one mesh many times.
fn check_size(root: &Root, pieces: &[Piece]) -> Result<()> {
    let count =
        |accessor| item(&root.accessors, accessor, "accessor").map(|accessor| u64::from(accessor.count));
    let (mut vertices, mut triangles) = (0, 0);
    for &Piece { primitive, positions, .. } in pieces {
        let corners = count(primitive.indices.unwrap_or(positions))?;
        vertices += count(positions)?;
        triangles +=
            if primitive.mode.is_none_or(|mode| mode == TRIANGLE_LIST) { corners / 3 } else { corners };
    }
    limits::TRIANGLES.check(triangles)?;
    limits::VERTICES.check(vertices)
}

fn add_piece(mesh: &mut Mesh, piece: &Piece, buffers: &Buffers) -> Result<()> {
    let positions = buffers.read::<3>(piece.positions)?;
    let count = positions.len() as u32;
    let corners: Vec<u32> = match piece.primitive.indices {
        Some(indices) => buffers.read(indices)?.into_iter().map(|[index]| index as u32).collect(),
        None => (0..count).collect(),
    };
    if let Some(vertex) = corners.iter().find(|&&vertex| vertex >= count) {
        return Err(malformed(format!("a triangle uses vertex {vertex}, but there are only {count}")));
    }
    let first = mesh.vertices.len() as u32;
    for (vertex, position) in positions.into_iter().enumerate() {
        let point = piece.to_world.transform_point3(DVec3::from(position));
        if !point.is_finite() {
            return Err(malformed(format!("vertex {vertex} is at {point}; it must be finite")));
        }
        mesh.vertices.push(point.into());
    }
    let is_mirrored = piece.to_world.matrix3.determinant() < 0.0;
    for last in 2..corners.len() {
        let mut triangle = match piece.primitive.mode {
            Some(TRIANGLE_FAN) => [0, last - 1, last],
            Some(TRIANGLE_STRIP) if last % 2 == 1 => [last - 1, last - 2, last],
            Some(TRIANGLE_STRIP) => [last - 2, last - 1, last],
            _ if last % 3 == 2 => [last - 2, last - 1, last],
            _ => continue,
        };
        if is_mirrored {
            triangle.reverse();
        }
        mesh.add_triangle(triangle.map(|corner| first + corners[corner]), &piece.terrain);
    }
    Ok(())
}
