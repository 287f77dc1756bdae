//! Meshes of awkward shapes, whose answers are still known.

use std::f64::consts::TAU;

use bevy_weighted_path::{DVec2, DVec3, FieldRequest, Geometry, RouteRequest, TerrainError, WeightedMap};
use fastrand::Rng;

use crate::scenery::*;
use crate::support::*;

#[test]
fn a_vertex_may_have_ten_thousand_faces() {
    const FACES: u32 = 10_000;
    for height in [0.0, 5.0] {
        let rim = |face: u32| {
            (DVec2::from_angle(TAU * f64::from(face % FACES) / f64::from(FACES)) * 10.0).extend(0.0)
        };
        let (mut cone, apex) = (Mesh::default(), DVec3::Z * height);
        (0..FACES).for_each(|face| {
            cone.add([apex, rim(face), rim(face + 1)], ["grass", "stone"][face as usize % 2])
        });
        // Unrolled, the two ends are this far round from one another.
        let angle = f64::from(FACES / 4) * (rim(0) - apex).angle_between(rim(1) - apex);
        let expected = apex.distance(rim(0)) * (angle / 2.0).sin();
        for geometry in [cone.ground().build().unwrap(), cone.exact_level()] {
            let cost = walk(&geometry, apex.midpoint(rim(0)), apex.midpoint(rim(FACES / 4)));
            assert_close(cost.unwrap(), expected, 1e-6, "round the apex");
        }
    }
}

#[test]
fn needles_are_crossed_and_followed_exactly() {
    for (width, rise) in [(1e-2, 0.0), (1e-2, 300.0), (1e-5, 0.0), (1e-5, 300.0), (1e-8, 300.0)] {
        let edges = Vec::from_iter(
            [-50.0].into_iter().chain((0..=100).map(|at| f64::from(at) * width)).chain([50.0]),
        );
        let strips = edges.windows(2).zip(["grass", "stone"].into_iter().cycle());
        let mesh = strips
            .fold(Mesh::default(), |mesh, (y, name)| mesh.ramp(name, [0.0, y[0], 0.0], [1e3, y[1], rise]));
        let place = |x: f64, y: f64| DVec3::new(x, y, x * rise / 1e3);
        for geometry in [mesh.ground().build().unwrap(), mesh.level()] {
            for (from, to) in
                [(place(10.0, -40.0), place(900.0, 30.0)), (place(1.0, 0.0), place(999.0, 100.0 * width))]
            {
                let what = format!("width {width}, rise {rise}, from {from}");
                assert_close(walk(&geometry, from, to).expect(&what), from.distance(to), 1e-6, &what);
            }
        }
    }
}

fn unwelded(mesh: &Mesh) -> Result<Geometry, TerrainError> {
    mesh.ground().with_weld_distance(0.0).build()
}

/// Needles alone would be refused.
fn beside_sound_ground(needles: &Mesh) -> Geometry {
    let area: f64 = needles.corners().map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum();
    let side = 4.0 * area.sqrt();
    unwelded(&needles.clone().floor("grass", [-2.0 * side, 0.0], [-side, side], 0.0)).unwrap()
}

/// Routes and their bounds, with and without landmarks, and fields all give `expected`, either way.
#[track_caller]
fn assert_cost(mesh: &Mesh, [start, end]: [DVec3; 2], expected: f64) {
    let map = WeightedMap::new(beside_sound_ground(mesh), &costs()).unwrap();
    for (from, to) in [(start, end), (end, start)] {
        for map in [&map, &map.with_landmarks()] {
            let route = map.route(&RouteRequest::new(from, to)).unwrap();
            assert_close(route.cost(), expected, 1e-8, "a route");
            assert_close(route.lower_bound(), expected, 1e-8, "its bound");
        }
        let field = map.field(&FieldRequest::to_goals([to])).unwrap();
        assert_close(field.cost(from).unwrap(), expected, 1e-8, "a field");
    }
}

#[test]
fn needles_of_differing_costs_refract_a_path() {
    for width in [1e-2, 1e-5] {
        let strip = |mesh: Mesh, at: u8| {
            let [low, high] = [at, at + 1].map(|edge| f64::from(edge) * width);
            mesh.floor(["mud", "road"][usize::from(at % 2)], [0.0, low], [1e3, high], 0.0)
        };
        let mesh = (0..10).fold(Mesh::default(), strip);
        // Cost times the sine of the angle from the normal is the same in every strip.
        let along = 0.4f64;
        let across = [6.0f64, 0.5].map(|cost| (cost * cost - along * along).sqrt());
        let run = 5.0 * width * (along / across[0] + along / across[1]);
        let ends = [DVec3::new(300.0, 0.0, 0.0), DVec3::new(300.0 + run, 10.0 * width, 0.0)];
        assert_cost(&mesh, ends, along * run + 5.0 * width * (across[0] + across[1]));
    }
}

#[test]
fn a_path_may_skim_the_whole_length_of_a_cheap_needle() {
    for slope in [1e-4, 1e-5, 1e-6] {
        let length = 1.0 / slope + 2e3;
        let mesh = [("mud", -1e3, 0.0), ("grass", 0.0, 1.0), ("mud", 1.0, 1e3), ("grass", 1e3, 2e3)]
            .into_iter()
            .fold(Mesh::default(), |mesh, (name, low, high)| {
                mesh.floor(name, [0.0, low], [length, high], 0.0)
            });
        let along = 1.0 / 1f64.hypot(slope);
        let across = (36.0 - along * along).sqrt();
        let run = 1.0 / slope + 1e3 * along / across;
        let ends = [DVec3::new(500.0, -500.0, 0.0), DVec3::new(500.0 + run, 501.0, 0.0)];
        assert_cost(&mesh, ends, along * (run + slope) + 1e3 * across);
    }
}

#[test]
fn the_way_out_of_a_needle_is_found_from_far_along_it() {
    for length in [4e6, 4e8, 4e10] {
        let [tip, top, waist, bottom, back, corner] =
            [[length, 0.0], [9.0, 9.0], [7.5, 6.2], [2.0, 0.0], [2.0, 1.0], [3.5, 6.0]]
                .map(|[x, y]| [x, y, 0.0]);
        let mut mesh = Mesh::default();
        for corners in [[top, waist, tip], [waist, bottom, tip], [bottom, waist, back], [back, waist, corner]]
        {
            mesh.add(corners, "grass");
        }
        mesh.add([corner, [0.0, 5.0, 0.0], back], "grass");
        let ends = [DVec3::new(1.0, 4.9, 0.0), DVec3::new(length / 3.0, 5.0, 0.0)];
        assert_cost(&mesh, ends, ends[0].distance(ends[1]));
    }
}

#[test]
fn rays_do_not_circle_a_thin_spike_for_ever() {
    let (base, tip) =
        ([[1.0, 0.0, 0.0], [9.0, 0.0, 0.0], [9.0, 9.0, 1.0], [0.0, 9.0, 0.0]], [4.0, 655_354.0, 2.0]);
    let mut spike = Mesh::default();
    sides(&base)
        .zip(["grass", "mud", "grass", "grass"])
        .for_each(|((a, b), name)| spike.add([a, b, tip], name));
    let map = WeightedMap::new(spike.ground().build().unwrap(), &costs()).unwrap();
    let foot = DVec3::new(5.0, 0.0, 0.0);
    let [near, far] = [0.1, 0.4].map(|share| foot.lerp(tip.into(), share));
    let mut field = map.field_builder(&FieldRequest::to_goals([far])).unwrap();
    assert!(field.step(1000));
    assert_close(field.finish().cost(near).unwrap(), near.distance(far), 1e-9, "up one face");
}

/// Routes there and back, and a field, between random points of random faces.
#[track_caller]
fn assert_every_way_agrees(geometry: Geometry, rng: &mut Rng, what: &str) {
    let faces = Vec::from_iter(geometry.faces().map(|face| face.corners()));
    let map = WeightedMap::new(geometry, &costs()).unwrap();
    for _ in 0..4 {
        let [from, to] = [(); 2].map(|()| {
            let [a, b, c] = faces[rng.usize(..faces.len())];
            a.lerp(b, 0.01 + 0.98 * rng.f64()).lerp(c, 0.01 + 0.98 * rng.f64())
        });
        let [there, back] =
            [(from, to), (to, from)].map(|(a, b)| map.route(&RouteRequest::new(a, b)).unwrap().cost());
        let by_field = map.field(&FieldRequest::to_goals([to])).unwrap().cost(from).unwrap();
        [back, by_field].into_iter().for_each(|other| assert_close(other, there, 1e-6, what));
    }
}

/// Four cells by four, flat or hilly by turns, and a direction.
fn patchwork(seed: u64, rng: &mut Rng) -> (Mesh, DVec2) {
    let mesh = Mesh::hills(rng, 4, (seed % 2) as f64, &["grass", "mud", "road"]);
    (mesh, DVec2::from_angle(TAU * rng.f64()))
}

#[test]
fn every_way_of_asking_agrees_across_a_seam_of_slivers() {
    for thinness in [3e6, 1e7, 1e8] {
        for (seed, mut rng) in seeds(900) {
            let (mesh, turn) = patchwork(seed, &mut rng);
            let mesh = mesh.moved(|at| {
                let squeezed = at.y.clamp(1.0, 3.0) - 1.0;
                let y = at.y - squeezed + squeezed / thinness;
                turn.rotate(DVec2::new(at.x, y)).extend(if (1.0..=3.0).contains(&at.y) { 0.0 } else { at.z })
            });
            assert_every_way_agrees(unwelded(&mesh).unwrap(), &mut rng, &format!("{thinness}, seed {seed}"));
        }
    }
}

#[test]
fn every_way_of_asking_agrees_on_hills_that_are_stretched_into_needles() {
    for (seed, mut rng) in seeds(500) {
        let mesh = patchwork(seed, &mut rng).0.moved(|at| at.with_y(at.y * 2e5));
        assert_every_way_agrees(unwelded(&mesh).unwrap(), &mut rng, &format!("seed {seed}"));
    }
}

#[test]
fn every_way_of_asking_agrees_on_ground_that_is_stretched_into_needles() {
    for stretch in [1e3, 1e5, 1e7] {
        for (seed, mut rng) in seeds(300) {
            let mesh = Mesh::hills(&mut rng, 4, 0.0, &["grass", "mud", "road"])
                .moved(|at| at.with_y(at.y * stretch));
            let map = WeightedMap::new(beside_sound_ground(&mesh), &costs()).unwrap();
            let [from, to] = [(); 2].map(|()| random_point(&mut rng) * DVec2::new(4.0, 4.0 * stretch));
            let [there, back] =
                [(from, to), (to, from)].map(|(a, b)| map.route(&RouteRequest::new(a, b)).unwrap().cost());
            let by_field = map.field(&FieldRequest::to_goals([to])).unwrap().cost(from).unwrap();
            for other in [back, by_field] {
                assert_close(other, there, 1e-7, &format!("stretch {stretch}, seed {seed}"));
            }
        }
    }
}

#[test]
fn ground_that_is_mostly_too_thin_to_cross_exactly_is_refused() {
    for distance in [1e7, 1e9, 1e11] {
        for (seed, mut rng) in seeds(20) {
            let (mut flung, direction) = patchwork(seed, &mut rng);
            let stretched = flung.clone().moved(|at| at.with_y(at.y * distance));
            flung.vertices[rng.usize(..25)] += (direction * distance).extend(0.0);
            for mesh in [flung, stretched] {
                let error = unwelded(&mesh).unwrap_err();
                assert!(matches!(error, TerrainError::Needles { length, .. } if length > distance / 2.0));
                assert!(error.to_string().contains("stray vertex"), "{error}");
            }
        }
    }
}
