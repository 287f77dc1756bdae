use fastrand::Rng;
use glam::{DQuat, DVec2, DVec3};

use super::HeightGrid;
use crate::Ground;
use crate::subdivision::{Geometry, height_at};

/// Six cells each way, of uneven widths, with random heights and diagonals. `edit` may change the mesh.
fn heightfield(rng: &mut Rng, edit: impl FnOnce(&mut Vec<DVec3>, &mut Vec<[u32; 3]>)) -> Geometry {
    let line = |number: u32| f64::from(number) + 0.1 * f64::from(number * number) - 3.0;
    let mut vertices =
        Vec::from_iter((0..49).map(|at| DVec3::new(line(at % 7), 2.0 * line(at / 7), rng.f64())));
    let halves = |a: u32| match rng.bool() {
        true => [[a, a + 1, a + 8], [a, a + 8, a + 7]],
        false => [[a, a + 1, a + 7], [a + 1, a + 8, a + 7]],
    };
    let mut triangles = Vec::from_iter((0..42).filter(|at| at % 7 < 6).flat_map(halves));
    edit(&mut vertices, &mut triangles);
    Ground::mesh(vertices, triangles, std::iter::repeat("grass")).build().unwrap()
}

#[test]
fn a_draped_segment_lies_on_the_triangles_wherever_the_grid_is_placed() {
    for seed in 0..20 {
        let mut rng = Rng::with_seed(seed);
        let geometry = heightfield(&mut rng, |_, _| {});
        let mut grid = HeightGrid::of(&geometry).unwrap();
        let moves = (seed % 3) as usize;
        let step = |point: DVec3| DQuat::from_rotation_z(0.7) * point * 1.5 + DVec3::new(40.0, -9.0, 3.0);
        let place = |point: DVec3| (0..moves).fold(point, |point, _| step(point));
        (0..moves).for_each(|_| grid = grid.placed(step, 1.5));
        // Slightly enlarged, so that rounding leaves no point between two triangles.
        let triangles = Vec::from_iter(geometry.faces().map(|face| {
            let corners = face.corners().map(place);
            corners.map(|corner| corner.lerp(corners.iter().sum::<DVec3>() / 3.0, -1e-9))
        }));
        let is_on_ground = |point: DVec3| {
            let mut heights = triangles.iter().filter_map(|&corners| height_at(corners, point.truncate()));
            heights.any(|height| (height - point.z).abs() < 1e-7)
        };
        for turn in 0..100 {
            // Half of the segments join vertices, and so run along edges and through corners.
            let ends = [(); 2].map(|()| {
                let [a, b] = [(); 2].map(|()| geometry.positions[rng.usize(..49)]);
                place(a.lerp(b, if turn % 2 == 0 { 0.0 } else { rng.f64() })).with_z(0.0)
            });
            let mut points = Vec::new();
            grid.drape_segment(ends, |point| points.push(point));
            assert_eq!([points[0], points[points.len() - 1]].map(|it| it.with_z(0.0)), ends);
            assert!(is_on_ground(grid.drape_point(ends[0])));
            let mut length = 0.0;
            for &[from, to] in points.array_windows() {
                assert!(
                    [0.0, 0.3, 0.8, 1.0].iter().all(|&it| is_on_ground(from.lerp(to, it))),
                    "seed {seed}: {ends:?}"
                );
                length += (to - from).truncate().length();
            }
            assert!((length - ends[0].distance(ends[1])).abs() < 1e-9);
        }
    }
}

#[test]
fn a_point_just_inside_a_hole_has_the_height_of_its_edge() {
    let geometry = heightfield(&mut Rng::with_seed(1), |vertices, triangles| {
        vertices.iter_mut().for_each(|vertex| vertex.z += 5000.0);
        triangles.retain(|corners| !corners.contains(&24));
    });
    let grid = HeightGrid::of(&geometry).unwrap();
    for corner in geometry.faces().flat_map(|face| face.corners()) {
        let beside = corner + DVec2::splat(1e-6).extend(0.0);
        assert!((grid.drape_point(beside).z - corner.z).abs() < 1e-5);
    }
}

#[test]
fn other_meshes_are_not_grids() {
    let is_grid = |edit: fn(&mut Vec<DVec3>, &mut Vec<[u32; 3]>)| {
        HeightGrid::of(&heightfield(&mut Rng::with_seed(1), edit)).is_some()
    };
    assert!(!is_grid(|vertices, _| vertices[24].x += 0.1));
    // One pair of faces spans two cells.
    assert!(!is_grid(|_, triangles| drop(triangles.splice(..4, [[0, 2, 9], [0, 9, 7]]))));
    // A bridge passes over one cell.
    assert!(!is_grid(|vertices, triangles| {
        vertices.extend([0, 1, 8].map(|it| vertices[it] + DVec3::Z * 5.0));
        triangles.push([49, 50, 51]);
    }));
}
