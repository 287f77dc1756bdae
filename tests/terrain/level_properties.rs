//! Random levels, against brute force and against their own dirtied copies.

use std::f64::consts::TAU;
use std::iter::repeat;

use bevy_weighted_path::{DVec2, DVec3, Geometry, Ground, LevelRules, RouteRequest, WeightedMap};
use fastrand::Rng;

use crate::repairs::scrambled;
use crate::scenery::*;
use crate::support::*;

const STEP: f64 = 0.4;
const HEADROOM: f64 = 1.8;

/// A field with blocks and ramps thrown on it. Each piece is convex.
pub struct Yard {
    pieces: Vec<Mesh>,
}

/// Seeds whose pieces touch or cross in awkward places.
fn with_seeds<const N: usize>(seeds: [u64; N]) -> [(u64, Rng); N] {
    seeds.map(|seed| (seed, Rng::with_seed(seed)))
}

fn turned(point: DVec3, angle: f64) -> DVec3 {
    DVec2::from_angle(angle).rotate(point.truncate()).extend(point.z)
}

fn in_single_precision(point: DVec3) -> DVec3 {
    point.as_vec3().as_dvec3()
}

fn spot(rng: &mut Rng) -> DVec2 {
    (random_point(rng) - 0.5) * 12.0
}

impl Yard {
    /// On even seeds the pieces are on a lattice, so that they share corners, edges and planes, or nearly do.
    pub fn random(seed: u64, rng: &mut Rng) -> Self {
        let mut pieces = vec![Mesh::field()];
        for _ in 0..rng.usize(4..14) {
            let (mut centre, mut size, mut angle) =
                (spot(rng), 0.6 + random_point(rng) * 2.5, rng.f64() * TAU);
            if seed.is_multiple_of(2) {
                (centre, size, angle) = (centre.round(), size.round(), 0.0);
            }
            let terrain = ["grass", "stone", "wood"][rng.usize(..3)];
            let [bottom, top] =
                [[-0.5, 0.15], [0.0, 0.3], [0.0, 0.6], [0.0, 3.0], [1.0, 1.5], [2.2, 2.45]][rng.usize(..6)];
            let (min, max) = ((-size).extend(bottom).into(), size.extend(top).into());
            let piece = match rng.u8(..4) {
                0 => Mesh::default().ramp(terrain, min, [size.x, size.y, top.min(bottom + 1.5 * size.x)]),
                _ => Mesh::default().block(terrain, min, max),
            };
            pieces.push(piece.moved(|point| turned(point, angle) + centre.extend(0.0)));
        }
        if seed % 4 >= 2 {
            let angle = rng.f64();
            let place = |piece: Mesh| piece.moved(|point| in_single_precision(turned(point, angle)));
            pieces = pieces.into_iter().map(place).collect();
        }
        Self { pieces }
    }

    pub fn mesh(&self) -> Mesh {
        self.pieces.iter().fold(Mesh::default(), Mesh::and)
    }

    /// The bottom and top of each piece over a point.
    fn spans(&self, point: DVec2) -> Vec<(f64, f64)> {
        let span = |piece: &Mesh| {
            let heights = || piece.corners().filter_map(|corners| height_over(corners, point));
            heights().reduce(f64::min).zip(heights().reduce(f64::max))
        };
        self.pieces.iter().filter_map(span).collect()
    }

    /// The heights at which one can stand, lowest first.
    fn floors(&self, point: DVec2) -> Vec<f64> {
        let spans = self.spans(point);
        let is_clear = |&z: &f64| spans.iter().all(|&(low, high)| high <= z + 1e-5 || low >= z + HEADROOM);
        let mut floors: Vec<_> = spans.iter().map(|span| span.1).filter(is_clear).collect();
        floors.sort_by(f64::total_cmp);
        floors.dedup_by(|a, b| *a - *b < 1e-4);
        floors
    }

    /// Where a straight walk ends and how long it is, if nothing stops it.
    fn stroll(&self, from: DVec3, to: DVec2) -> Option<(DVec3, f64)> {
        (1..=100).try_fold((from, 0.0), |(here, length), stride| {
            let next = from.truncate().lerp(to, f64::from(stride) / 100.0);
            let z = self.floors(next).into_iter().find(|z| (z - here.z).abs() < STEP - 0.02)?;
            let top = z.max(here.z);
            let has_room = |point| {
                self.spans(point).iter().all(|&(low, high)| high <= top + 0.02 || low >= top + HEADROOM)
            };
            (has_room(next) && has_room(here.truncate())).then_some(())?;
            Some((next.extend(z), length + next.distance(here.truncate()) + (z - here.z).abs()))
        })
    }
}

#[test]
fn the_floors_of_a_random_yard_match_brute_force_and_join_where_one_can_walk() {
    let (mut strolls, mut specks, mut points) = (0, 0, 0);
    for (seed, mut rng) in seeds(30).chain(with_seeds([104])) {
        let yard = Yard::random(seed, &mut rng);
        let level = yard.mesh().exact_level();
        let map = WeightedMap::new(level.clone(), &costs()).unwrap();
        for _ in 0..40 {
            let point = spot(&mut rng);
            let (found, expected) = (floors_at(&level, point), yard.floors(point));
            let is_expected = |floor: &(f64, String)| expected.iter().any(|z| (z - floor.0).abs() < 1e-4);
            assert!(found.iter().all(is_expected), "seed {seed}, at {point}: {found:?}, not {expected:?}");
            assert!(found.len() <= expected.len(), "seed {seed}, at {point}: {found:?}");
            specks += expected.len() - found.len();
            points += 1;

            let Some(from) = found.first().map(|floor| point.extend(floor.0)) else { continue };
            if let Some((to, length)) = yard.stroll(from, point + spot(&mut rng) / 8.0) {
                // The stroll may cut the very tip of a corner between two strides.
                let cost = map.route(&RouteRequest::new(from, to)).map(|route| route.cost());
                assert!(
                    cost.as_ref().is_ok_and(|&cost| cost <= length + 0.05),
                    "seed {seed}: {from} to {to}, {cost:?} for {length}"
                );
                strolls += 1;
            }
        }
    }
    assert!(
        1000 * specks <= points && 2 * strolls > points,
        "{specks} missing and {strolls} strolls, of {points}"
    );
}

#[test]
fn nothing_gets_through_a_ring_of_thin_walls() {
    let mut tries = 0;
    for (seed, mut rng) in seeds(18) {
        let mut mesh = Yard::random(seed, &mut rng).mesh();
        if seed.is_multiple_of(3) {
            mesh = mesh
                .and(&Mesh::hills(&mut rng, 12, 0.6, &["grass"]).moved(|at| at - DVec3::new(6.0, 6.0, 0.3)));
        }
        let angle = if rng.bool() { 0.0 } else { rng.f64() };
        let ring = [[-3.0, -3.0], [3.0, -3.0], [3.0, 3.0], [-3.0, 3.0]];
        let walls =
            sides(&ring).fold(Mesh::default(), |all, (a, b)| all.wall([a[0], a[1], -1.0], [b[0], b[1], 9.0]));
        let level = mesh.and(&walls.moved(|point| in_single_precision(turned(point, angle)))).level();
        let centres = level
            .faces()
            .filter(|face| face.area() > 0.01)
            .map(|face| face.corners().iter().sum::<DVec3>() / 3.0);
        let reach = |point: &DVec3| turned(*point, -angle).truncate().abs().max_element();
        let (inside, outside): (Vec<_>, Vec<_>) =
            centres.filter(|at| (reach(at) - 3.0).abs() > 0.01).partition(|at| reach(at) < 3.0);
        let map = WeightedMap::new(level, &costs()).unwrap();
        for from in inside {
            let route = map.route(&RouteRequest::to_cheapest(from, outside.iter().copied()));
            assert!(route.is_err(), "seed {seed}: {:?}", route.unwrap().points());
            tries += 1;
        }
    }
    assert!(tries > 100);
}

/// Each triangle in four, so that its neighbours meet it at T-junctions.
fn partly_subdivided(rng: &mut Rng, mesh: &Mesh) -> Mesh {
    let mut finer = Mesh::default();
    for ([a, b, c], &terrain) in mesh.corners().zip(&mesh.terrain) {
        let [ab, bc, ca] = [a.midpoint(b), b.midpoint(c), c.midpoint(a)];
        let pieces = if rng.bool() {
            vec![[a, b, c]]
        } else {
            vec![[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
        };
        pieces.into_iter().for_each(|corners| finer.add(corners, terrain));
    }
    finer
}

/// Adds what `extra` makes of about one triangle in three.
fn with_extras(rng: &mut Rng, mesh: &Mesh, extra: fn([DVec3; 3]) -> [DVec3; 3]) -> Mesh {
    let mut more = mesh.clone();
    for (corners, terrain) in mesh.corners().zip(&mesh.terrain).filter(|_| rng.u8(..3) == 0) {
        more.add(extra(corners), terrain);
    }
    more
}

type Dirt = fn(&mut Rng, &Mesh) -> Mesh;

const DIRT: [(&str, Dirt); 9] = [
    ("winding", |rng, mesh| {
        let mut mesh = mesh.clone();
        mesh.triangles.iter_mut().for_each(|corners| rng.shuffle(corners));
        mesh
    }),
    ("mirrored winding", |_, mesh| mesh.clone().inside_out()),
    ("duplicate triangles", |rng, mesh| with_extras(rng, mesh, |[a, b, c]| [a, c, b])),
    ("zero-area triangles", |rng, mesh| with_extras(rng, mesh, |[a, b, _]| [a, a.midpoint(b), b])),
    ("T-junctions", partly_subdivided),
    ("cracks between duplicate vertices", |rng, mesh| {
        let mut mesh = Mesh::default().and(mesh);
        mesh.vertices.iter_mut().for_each(|at| *at += DVec3::new(rng.f64(), rng.f64(), rng.f64()) * 1e-6);
        mesh
    }),
    ("ground hidden just below", |_, mesh| mesh.clone().floor("mud", [-6.3, -5.1], [5.7, 6.1], -0.05)),
    ("edges with three faces", |_, mesh| {
        let [a, _, c] = mesh.corners().next().expect("the field");
        mesh.clone().wall(a.into(), c.with_z(-1.0).into())
    }),
    ("everything at once", |rng, mesh| scrambled(rng, mesh, 1e-6)),
];

#[test]
fn a_dirty_level_costs_the_same_as_the_clean_one() {
    for (seed, mut rng) in seeds(12).chain(with_seeds([76, 206, 267])) {
        let yard = Yard::random(seed, &mut rng);
        let mut ends = Vec::new();
        while ends.len() < 6 {
            let point = spot(&mut rng) * 1.1;
            ends.extend(yard.floors(point).first().map(|&z| point.extend(z)));
        }
        let price =
            |level: Geometry| Vec::from_iter(ends.windows(2).map(|pair| walk(&level, pair[0], pair[1])));
        let clean = yard.mesh().exact_level();
        let dirtied = DIRT.map(|(fault, dirty)| (fault, dirty(&mut rng, &yard.mesh()).exact_level()));
        let expected = price(clean.clone());
        for (fault, level) in dirtied.into_iter().chain([("saved and built again", rebuilt(&clean))]) {
            for (found, expected) in price(level).into_iter().zip(&expected) {
                let is_same = found.zip(*expected).map_or(found == *expected, |(a, b)| (a - b).abs() < 1e-4);
                assert!(is_same, "seed {seed}, {fault}: {found:?}, but expected {expected:?}");
            }
        }
    }
}

#[test]
fn the_default_finds_no_flaw_in_blocks_on_a_lattice_even_when_they_are_turned_and_rounded() {
    for (seed, mut rng) in seeds(40).filter(|(seed, _)| seed.is_multiple_of(2)) {
        let mut yard = Yard::random(seed, &mut rng);
        // A ramp can leave a true sliver of a gap, where it comes too low over a block.
        yard.pieces.extract_if(1.., |piece| piece.triangles.len() == 2).for_each(drop);
        let level = yard.mesh().level();
        assert_eq!(level.level_report().unwrap().flaw(), None, "seed {seed}");
    }
}

#[test]
fn gentle_hills_are_the_same_with_level_rules_as_without() {
    for (seed, mut rng) in seeds(10) {
        let mesh = Mesh::hills(&mut rng, 6, 0.6, &["grass", "mud", "road"]);
        let (plain, level) = (mesh.ground().build().unwrap(), scrambled(&mut rng, &mesh, 0.0).level());
        let (from, to) = (random_point(&mut rng), 6.0 - random_point(&mut rng));
        let [expected, found] =
            [&plain, &level].map(|geometry| cost_between(geometry, &costs(), from, to).unwrap());
        assert_close(found, expected, 1e-9, &format!("seed {seed}"));
        assert_eq!(level.faces().len(), plain.faces().len(), "seed {seed}");
    }
}

#[test]
fn a_wild_level_builds_or_is_refused() {
    let values =
        [0.0, 1.0, -1.0, 2.0, 0.1, 0.4, 1.8, 1.0 + 1e-15, 1.0 + 1e-6, 1e-7, 3e-6, 1e-44, 5e-324, 1e6, -1e12];
    let mut routed = 0;
    for (seed, mut rng) in seeds(1000) {
        let few = [(); 5].map(|()| values[rng.usize(..values.len())]);
        let vertices = Vec::from_iter((0..9).map(|_| DVec3::from([(); 3].map(|()| few[rng.usize(..5)]))));
        let triangles = (0..10).map(|_| [(); 3].map(|()| rng.u32(..9))).collect();
        let rules = match seed % 4 {
            0 => LevelRules::default(),
            1 => LevelRules::default().with_steep_terrain("cliff"),
            2 => LevelRules::default().with_slope_limit(None),
            _ => LevelRules::default().with_step_height(few[0].abs()).with_headroom(few[1].abs()),
        };
        let ground = Ground::mesh(vertices.clone(), triangles, repeat("grass")).with_level_rules(rules);
        if let Ok(level) = ground.build() {
            assert!(level.faces().all(|face| face.area() > 0.0 && face.area().is_finite()), "seed {seed}");
            let map = WeightedMap::new(level, &costs()).unwrap();
            routed += usize::from(map.route(&RouteRequest::new(vertices[0], vertices[1])).is_ok());
        }
    }
    assert!(routed > 0);
}
