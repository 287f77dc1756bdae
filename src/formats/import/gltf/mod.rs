//! glTF and GLB: one scene's meshes, each where its node puts it.

mod buffers;
mod extensions;
mod schema;

use std::rc::Rc;

use glam::{DAffine3, DVec3};
use serde_json::Value;

use self::buffers::Buffers;
use self::schema::{Model, Primitive, Root, item};
use super::selection::{Selection, not_found};
use super::{Import, UNNAMED, level_geometry};
use crate::formats::error::{Result, malformed};
use crate::formats::limits;
use crate::formats::terrain_file::{Document, Mesh, parse_json};

const TRIANGLE_LIST: u8 = 4;
const TRIANGLE_STRIP: u8 = 5;
const TRIANGLE_FAN: u8 = 6;
/// The limit on how deeply nodes are nested. It is far more than any skeleton needs.
const DEEPEST_NODE: usize = 1024;

/// A node that has a mesh, with what it inherits from its ancestors.
struct Placement {
    node: usize,
    model: usize,
    to_world: DAffine3,
    /// The terrain in the extras of the node, or of its nearest ancestor that has one.
    stated: Option<Rc<str>>,
}

pub(super) fn read(import: &mut Import) -> Result<Document> {
    let (json, binary_chunk) = buffers::split(import.bytes)?;
    let root: Root = parse_json(json)?;
    extensions::check_required(&root)?;
    let placements = find_placements(&root, import)?;
    check_size(&root, &placements)?;
    let buffers = Buffers::load(&root, binary_chunk, import)?;
    let mut mesh = Mesh::default();
    for placement in &placements {
        add_placement(&mut mesh, placement, &root, &buffers, import)
            .map_err(|error| error.within(placement.describe(&root)))?;
    }
    level_geometry(mesh, import.options)
}

impl Placement {
    fn describe(&self, root: &Root) -> String {
        format!("node {} (\"{}\")", self.node, root.nodes[self.node].name)
    }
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

fn terrain_in(extras: &Value, import: &Import) -> Option<Rc<str>> {
    import.properties.name(&["terrain"], |key| extras.get(key)).map(Rc::from)
}

fn find_placements(root: &Root, import: &Import) -> Result<Vec<Placement>> {
    let options = import.options;
    let mut selection = Selection::new(options);
    let mut is_visited = vec![false; root.nodes.len()];
    let mut placements = Vec::new();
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
        let stated = terrain_in(&node.extras, import).or(inherited);
        pending.extend(node.children.iter().rev().map(|&child| (child, depth + 1, to_world, stated.clone())));

        let Some(model) = node.mesh else { continue };
        let model_name = &item(&root.meshes, model, "mesh")?.name;
        if selection.admits(&[&node_path[..], &[model_name]].concat()) {
            // glTF places a skinned mesh by its joints and not by its node, so it is read untransformed.
            let to_world = if node.skin.is_some() { DAffine3::IDENTITY } else { to_world };
            placements.push(Placement { node: index, model, to_world, stated });
        }
    }
    selection.finish("object")?;
    Ok(placements)
}

/// The primitives that have faces, each with the accessor of its positions.
fn surfaces(model: &Model) -> impl Iterator<Item = (&Primitive, usize)> {
    let has_faces = |primitive: &&Primitive| {
        primitive.mode.is_none_or(|mode| (TRIANGLE_LIST..=TRIANGLE_FAN).contains(&mode))
    };
    model
        .primitives
        .iter()
        .filter(has_faces)
        .filter_map(|primitive| Some((primitive, primitive.attributes.position?)))
}

/// Checks the total size of all instances, since a small file can instance one mesh many times. Each mesh is
/// measured only once.
fn check_size(root: &Root, placements: &[Placement]) -> Result<()> {
    let mut sizes = vec![None; root.meshes.len()];
    let mut totals = [0u64; 2];
    for placement in placements {
        let size = match sizes[placement.model] {
            Some(size) => size,
            None => *sizes[placement.model].insert(measure(root, &root.meshes[placement.model])?),
        };
        let instances = (root.nodes[placement.node].instancing())
            .map_or(Ok(1), |instancing| instancing.count(root))
            .map_err(|error| error.within(placement.describe(root)))?;
        for (total, count) in totals.iter_mut().zip(size) {
            *total = total.saturating_add(count.saturating_mul(instances.max(1).into()));
        }
    }
    limits::TRIANGLES.check(totals[0])?;
    limits::VERTICES.check(totals[1])
}

/// A mesh's triangles and vertices. A primitive with no triangles counts as one, since it too takes time.
fn measure(root: &Root, model: &Model) -> Result<[u64; 2]> {
    let count =
        |accessor| item(&root.accessors, accessor, "accessor").map(|accessor| u64::from(accessor.count));
    let (mut vertices, mut triangles) = (0, 0);
    for (primitive, positions) in surfaces(model) {
        let corners = count(primitive.indices.unwrap_or(positions))?;
        vertices += count(positions)?;
        triangles +=
            if primitive.mode.is_none_or(|mode| mode == TRIANGLE_LIST) { corners / 3 } else { corners };
    }
    Ok([triangles.max(model.primitives.len() as u64).max(1), vertices])
}

fn add_placement(
    mesh: &mut Mesh,
    placement: &Placement,
    root: &Root,
    buffers: &Buffers,
    import: &Import,
) -> Result<()> {
    let (node, model) = (&root.nodes[placement.node], &root.meshes[placement.model]);
    let transforms = match node.instancing() {
        Some(instancing) => {
            instancing.transforms(buffers)?.into_iter().map(|own| placement.to_world * own).collect()
        }
        None => vec![placement.to_world],
    };
    let stated = terrain_in(&model.extras, import).or_else(|| placement.stated.clone());
    for (primitive, positions) in surfaces(model) {
        let material =
            primitive.material.map(|index| item(&root.materials, index, "material")).transpose()?;
        let mut names = [material.map_or("", |material| &material.name), &node.name, &model.name];
        names.rotate_left(usize::from(import.options.object_names));
        let of_material = material.and_then(|material| terrain_in(&material.extras, import));
        let stated = terrain_in(&primitive.extras, import).or_else(|| stated.clone()).or(of_material);
        let terrain =
            stated.as_deref().or(names.into_iter().find(|name| !name.is_empty())).unwrap_or(UNNAMED);

        let positions = buffers.read::<3>(positions)?;
        let count = positions.len() as u32;
        let corners: Vec<u32> = match primitive.indices {
            Some(indices) => buffers.read(indices)?.into_iter().map(|[index]| index as u32).collect(),
            None => (0..count).collect(),
        };
        // A buffer may be any file on the machine, so errors give places in it and never its numbers.
        if let Some(place) = corners.iter().position(|&vertex| vertex >= count) {
            return Err(malformed(format!("index {place} names a missing vertex; there are only {count}")));
        }
        let surface = Surface { positions, corners, mode: primitive.mode, terrain };
        transforms.iter().try_for_each(|to_world| add_surface(mesh, &surface, to_world))?;
    }
    Ok(())
}

/// A primitive, as read from the buffers.
struct Surface<'a> {
    positions: Vec<[f64; 3]>,
    corners: Vec<u32>,
    mode: Option<u8>,
    terrain: &'a str,
}

fn add_surface(mesh: &mut Mesh, surface: &Surface, to_world: &DAffine3) -> Result<()> {
    let Surface { positions, corners, mode, terrain } = surface;
    let first = mesh.vertices.len() as u32;
    for (vertex, &position) in positions.iter().enumerate() {
        let point = to_world.transform_point3(DVec3::from(position));
        if !point.is_finite() {
            return Err(malformed(format!("vertex {vertex} is infinite or NaN; it must be finite")));
        }
        mesh.vertices.push(point.into());
    }
    let is_mirrored = to_world.matrix3.determinant() < 0.0;
    for last in 2..corners.len() {
        let mut triangle = match *mode {
            Some(TRIANGLE_FAN) => [0, last - 1, last],
            Some(TRIANGLE_STRIP) if last % 2 == 1 => [last - 1, last - 2, last],
            Some(TRIANGLE_STRIP) => [last - 2, last - 1, last],
            _ if last % 3 == 2 => [last - 2, last - 1, last],
            _ => continue,
        };
        if is_mirrored {
            triangle.reverse();
        }
        mesh.add_triangle(triangle.map(|corner| first + corners[corner]), terrain);
    }
    Ok(())
}
