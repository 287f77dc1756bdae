//! Runs `recast.cpp`, which is built against the system's Recast.

use std::fmt::Write as _;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use bevy_weighted_path::DVec3;

use crate::Result;
use crate::art::Art;
use crate::level::Pair;

pub struct Recast {
    child: Child,
    replies: BufReader<ChildStdout>,
}

/// Detour's answer to one query.
pub struct Answer {
    /// Seen from above.
    pub length: Option<f64>,
    pub seconds: f64,
}

impl Recast {
    pub fn compile(program: &Path) -> Result<()> {
        let status = Command::new(std::env::var_os("CXX").unwrap_or("c++".into()))
            .args(["-std=c++17", "-O3", "-DNDEBUG", "-I/usr/include/recastnavigation", "-o"])
            .args([program, &Path::new(env!("CARGO_MANIFEST_DIR")).join("recast.cpp")])
            .args(["-lRecast", "-lDetour"])
            .status();
        let is_built = status.is_ok_and(|status| status.success());
        if is_built { Ok(()) } else { Err("this needs a C++ compiler and librecast-dev".into()) }
    }

    pub fn start(program: &Path, art: &Art) -> Result<Self> {
        let mut child = Command::new(program).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let replies = BufReader::new(child.stdout.take().ok_or("Recast has no output")?);
        let mut recast = Self { child, replies };
        recast.ask(format!("level {}", art.0.len()), art.0.iter().flatten().copied())?;
        Ok(recast)
    }

    /// If the bake connects few of the pairs, makes later ones take faces that are wound downwards too.
    pub fn suit_winding_to(&mut self, pairs: &[Pair], cell: f64) -> Result<()> {
        self.bake(cell)?;
        let connected = self.routes(pairs)?.iter().filter(|answer| answer.length.is_some()).count();
        self.ask(format!("winding {}", u8::from(2 * connected < pairs.len())), []).map(drop)
    }

    /// The processor time that it takes.
    pub fn bake(&mut self, cell: f64) -> Result<f64> {
        Ok(self.ask(format!("bake {cell}"), [])?[0])
    }

    pub fn random_points(&mut self, count: usize) -> Result<Vec<DVec3>> {
        Ok(self.ask(format!("points {count}"), [])?.chunks_exact(3).map(DVec3::from_slice).collect())
    }

    pub fn routes(&mut self, pairs: &[Pair]) -> Result<Vec<Answer>> {
        let numbers =
            self.ask(format!("routes {}", pairs.len()), pairs.iter().flat_map(|it| [it.from, it.to]))?;
        let answer =
            |pair: &[f64]| Answer { length: Some(pair[0]).filter(|&it| it >= 0.0), seconds: pair[1] };
        Ok(numbers.chunks_exact(2).map(answer).collect())
    }

    fn ask(&mut self, mut command: String, points: impl IntoIterator<Item = DVec3>) -> Result<Vec<f64>> {
        points.into_iter().try_for_each(|DVec3 { x, y, z }| write!(command, " {x} {y} {z}"))?;
        self.child.stdin.as_mut().ok_or("Recast has no input")?.write_all((command + "\n").as_bytes())?;
        let mut reply = String::new();
        if self.replies.read_line(&mut reply)? == 0 {
            return Err("Recast has stopped".into());
        }
        reply.split_whitespace().map(|number| Ok(number.parse()?)).collect()
    }
}

impl Drop for Recast {
    fn drop(&mut self) {
        // Closing its input ends it. If that fails, it has ended already.
        let _ = self.child.wait();
    }
}
