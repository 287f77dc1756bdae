//! Seeded rolling hills, with and without a height tolerance. `docs/performance.md` has the method.

use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use bevy_weighted_path::{
    CostTable, DVec2, DVec3, FieldRequest, Ground, LevelRules, RouteRequest, TerrainFile, WeightedMap,
};
use cpu_time::ProcessTime;
use fastrand::Rng;

use crate::Result;
use crate::art::Art;
use crate::growth::{growth, peak_bytes};
use crate::level::Pair;
use crate::measure::{QUERY_ROUNDS, median};
use crate::recast::Recast;

const TOLERANCE: f64 = 0.5;
const RECAST_CELL: f64 = 0.25;
const RADIUS: f64 = 0.3;
const EPSILON: f64 = 0.05;
const TERRAINS: [(&str, f64); 4] = [("grass", 1.0), ("scrub", 1.5), ("forest", 3.0), ("mud", 6.0)];

struct Hills {
    vertices: Vec<DVec3>,
    triangles: Vec<[u32; 3]>,
    terrains: Vec<u8>,
}

/// A sum of six waves that are 30 to 120 long. Its mean gradient is about 0.2.
fn waves(seed: u64) -> impl Fn(DVec2) -> f64 {
    let mut random = Rng::with_seed(seed);
    let mut wave = || {
        let frequency = std::f64::consts::TAU / (30.0 + 90.0 * random.f64());
        (DVec2::from_angle(7.0 * random.f64()) * frequency, 7.0 * random.f64(), 0.125 / frequency)
    };
    let waves = [(); 6].map(|()| wave());
    move |point| waves.iter().map(|&(along, phase, height)| height * (along.dot(point) + phase).sin()).sum()
}

impl Hills {
    /// `side` vertices each way, a metre apart.
    fn new(side: u32, has_terrains: bool) -> Self {
        let (height, moisture) = (waves(1), waves(2));
        let place = |vertex: u32| DVec2::new((vertex % side).into(), (vertex / side).into());
        let cells = (0..(side - 1).pow(2)).map(|cell| cell + cell / (side - 1));
        let triangles =
            Vec::from_iter(cells.flat_map(|a| [[a, a + 1, a + side + 1], [a, a + side + 1, a + side]]));
        let terrain = |corners: &[u32; 3]| {
            [0.0, 2.0, 4.0].iter().filter(|&&it| moisture(place(corners[0])) > it).count()
        };
        Self {
            vertices: (0..side * side).map(|vertex| place(vertex).extend(height(place(vertex)))).collect(),
            terrains: triangles
                .iter()
                .map(|corners| if has_terrains { terrain(corners) as u8 } else { 0 })
                .collect(),
            triangles,
        }
    }

    fn ground(&self) -> Ground {
        let names = self.terrains.iter().map(|&terrain| TERRAINS[usize::from(terrain)].0);
        Ground::mesh(self.vertices.clone(), self.triangles.clone(), names)
    }

    fn art(&self) -> Art {
        Art(self.triangles.iter().map(|corners| corners.map(|it| self.vertices[it as usize])).collect())
    }
}

fn costs() -> CostTable {
    TERRAINS.into_iter().fold(CostTable::new(), |costs, (name, cost)| costs.with(name, cost))
}

fn timed<T>(job: impl FnOnce() -> T) -> (T, f64) {
    let began = ProcessTime::now();
    (job(), began.elapsed().as_secs_f64())
}

/// The map with its landmarks, and the processor time that it took.
fn prepare(ground: &Ground, costs: &CostTable, radius: f64) -> Result<(WeightedMap, f64)> {
    let (map, seconds) = timed(|| -> Result<_> {
        Ok(WeightedMap::with_radius(ground.build()?, costs, radius)?.with_landmarks())
    });
    Ok((map?, seconds))
}

fn pairs(map: &WeightedMap, count: u64) -> Vec<Pair> {
    let pair = |seed| {
        Some(Pair { from: map.random_point(2 * seed)?, to: map.random_point(2 * seed + 1)?, length: 0.0 })
    };
    (0..count).filter_map(pair).collect()
}

fn request(pair: &Pair) -> RouteRequest {
    RouteRequest::new(pair.from, pair.to)
}

pub fn run(recast: &Path, maps: Option<&Path>) -> Result<()> {
    let load = |name: &str| -> Result<_> {
        let Some(folder) = maps else { return Ok(None) };
        let file = TerrainFile::from_slice(&std::fs::read(folder.join(format!("{name}.terrain.json")))?)?;
        Ok(Some(prepare(&file.ground(), file.costs(), 0.0)?))
    };
    let patches = load("patches-100k")?.map(|(_, seconds)| seconds);
    for (name, has_terrains) in [("One cost", false), ("Four terrains", true)] {
        println!("\n## {name}\n");
        let hills = Hills::new(257, has_terrains);
        let (exact, seconds) = prepare(&hills.ground(), &costs(), 0.0)?;
        println!("- No tolerance: prepared in {seconds:.2} s");
        patches.iter().for_each(|patches| println!("  - {:.1} times patches-100k's time", seconds / patches));
        let (field, bytes) = peak_bytes(|| exact.field(&FieldRequest::to_goals([[3.0, 3.0]])));
        println!("- One field: {:.0} MB at its peak", bytes as f64 / 1e6);
        drop(field?);
        print_excess(&hills, &exact)?;
        print_epsilon(&exact)?;
        print_beside_recast(&hills, recast)?;
        print_growth(has_terrains)?;
    }
    if let Some((mountain, _)) = load("mountain-50k")? {
        println!("\n## mountain-50k\n");
        print_epsilon(&mountain)?;
    }
    Ok(())
}

fn print_excess(hills: &Hills, exact: &WeightedMap) -> Result<()> {
    let (simple, _) = prepare(&hills.ground().with_height_tolerance(TOLERANCE), &costs(), 0.0)?;
    let (mut worst, mut weakest) = (0.0f64, 1.0f64);
    for request in pairs(exact, 60).iter().map(request) {
        let (route, best) = (simple.route(&request)?, exact.route(&request)?.cost());
        (worst, weakest) = (worst.max(route.cost() / best - 1.0), weakest.min(route.lower_bound() / best));
    }
    let faces = simple.geometry().faces().len();
    println!(
        "- Tolerance: {faces} faces; worst excess {:.3}%; least lower bound {weakest:.2} of the optimum",
        100.0 * worst
    );
    Ok(())
}

fn print_epsilon(map: &WeightedMap) -> Result<()> {
    let (pairs, mut seconds) = (pairs(map, 40), [0.0; 2]);
    for pair in &pairs {
        for (epsilon, total) in [0.0, EPSILON].into_iter().zip(&mut seconds) {
            let (route, time) = timed(|| map.route(&request(pair).with_epsilon(epsilon)));
            black_box(route.is_ok());
            *total += time;
        }
    }
    let exact = 1e3 * seconds[0] / pairs.len() as f64;
    println!(
        "- An exact query: {exact:.2} ms. With ε = {EPSILON}: {:.1} times faster",
        seconds[0] / seconds[1]
    );
    Ok(())
}

fn print_beside_recast(hills: &Hills, program: &Path) -> Result<()> {
    let mut recast = Recast::start(program, &hills.art())?;
    let ground = hills.ground().with_level_rules(LevelRules::default()).with_height_tolerance(TOLERANCE);
    let ((map, seconds), bake) = (prepare(&ground, &costs(), RADIUS)?, recast.bake(RECAST_CELL)?);
    println!("- Tolerance: prepared in {seconds:.2} s, {:.2} times Recast's time", seconds / bake);
    let pairs = pairs(&map, 200);
    let mut least = vec![[f64::INFINITY; 2]; pairs.len()];
    for _ in 0..QUERY_ROUNDS {
        let answers = recast.routes(&pairs).and_then(|_| recast.routes(&pairs))?;
        // Both sides are timed on a second pass, with warm caches.
        pairs.iter().for_each(|pair| drop(black_box(map.route(&request(pair)))));
        for ((pair, least), answer) in pairs.iter().zip(&mut least).zip(answers) {
            let began = Instant::now();
            black_box(map.route(&request(pair)).is_ok());
            let theirs = answer.length.map_or(f64::INFINITY, |_| answer.seconds);
            *least = [least[0].min(began.elapsed().as_secs_f64()), least[1].min(theirs)];
        }
    }
    least.retain(|times| times[1].is_finite());
    let [ours, theirs] = [0, 1].map(|side| 1e6 * median(least.iter().map(|times| times[side])));
    println!(
        "- Tolerance: a query takes {ours:.1} µs, {:.2} times Detour's, on {} pairs",
        ours / theirs,
        least.len()
    );
    Ok(())
}

fn print_growth(has_terrains: bool) -> Result<()> {
    let cost = |side: u32| -> Result<[f64; 2]> {
        let ground = Hills::new(side, has_terrains).ground().with_height_tolerance(TOLERANCE);
        let (prepared, bytes) = peak_bytes(|| prepare(&ground, &costs(), 0.0));
        Ok([prepared?.1, bytes as f64])
    };
    let [time, memory] = growth(|| cost(513), || cost(2049), 16)?;
    println!(
        "- Tolerance: 2,049 by 2,049 takes {time:.1} times the time of 513 by 513, and {memory:.1} times the memory"
    );
    Ok(())
}
