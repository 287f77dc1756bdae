//! `weighted-path convert`.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use bevy_weighted_path::TerrainFile;
use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

use crate::input::error_in;
use crate::loading::Common;
use crate::output::{Report, print_diagnostic};

#[derive(clap::Args)]
pub struct Arguments {
    /// The terrain file to write. Bevy expects its name to end in .terrain.json.
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    #[command(flatten)]
    common: Common,
}

#[derive(Serialize)]
struct Written {
    out: String,
    faces: usize,
}

pub fn run(Arguments { out, common }: &Arguments) -> Result<(), String> {
    if fs::canonicalize(out).is_ok_and(|out| fs::canonicalize(&common.file).is_ok_and(|file| file == out)) {
        return Err(error_in(out)("this is the file to convert; give --out another name"));
    }
    if common.radius > 0.0 {
        print_diagnostic("warning", "a radius belongs to an agent, not to the terrain, and is not written");
    }
    let source = common.read()?;
    let (file, faces) = (source.file.clone(), source.geometry.faces().len());
    // Build the map first, so that a file which cannot make one is not written.
    common.price_leniently(source)?;
    write(&file, out).map_err(error_in(out))?;
    Written { out: out.to_string_lossy().into(), faces }.print(common.json)?;
    Ok(())
}

fn write(file: &TerrainFile, path: &Path) -> io::Result<()> {
    let mut out = BufWriter::new(File::create(path)?);
    file.serialize(&mut Serializer::with_formatter(&mut out, Layout::default()))?;
    writeln!(out)?;
    out.flush()
}

impl Report for Written {
    fn lines(&self) -> Vec<String> {
        vec![format!("wrote {}: {} faces", self.out, self.faces)]
    }
}

/// A JSON formatter that gives a line to each item of an outermost list, and to each key outside a list. The
/// output is easy to read and to diff.
#[derive(Default)]
struct Layout {
    depth: usize,
    open_lists: usize,
}

impl Layout {
    fn open<W: ?Sized + Write>(&mut self, out: &mut W, bracket: &str) -> io::Result<()> {
        self.depth += 1;
        out.write_all(bracket.as_bytes())
    }

    /// Writes `before`, then `after`. A line break goes between them unless the number of open lists is
    /// greater than `lists`.
    fn space<W: ?Sized + Write>(
        &self,
        out: &mut W,
        lists: usize,
        [before, after]: [&str; 2],
    ) -> io::Result<()> {
        if self.open_lists > lists {
            write!(out, "{before}{after}")
        } else {
            write!(out, "{before}\n{:indent$}{after}", "", indent = 2 * self.depth)
        }
    }
}

impl Formatter for Layout {
    fn begin_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.open_lists += 1;
        self.open(out, "[")
    }

    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, is_first: bool) -> io::Result<()> {
        self.space(out, 1, [if is_first { "" } else { "," }, ""])
    }

    fn end_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        (self.depth, self.open_lists) = (self.depth - 1, self.open_lists - 1);
        self.space(out, 0, ["", "]"])
    }

    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, "{")
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, is_first: bool) -> io::Result<()> {
        self.space(out, 0, [if is_first { "" } else { "," }, ""])
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth -= 1;
        self.space(out, 0, ["", "}"])
    }
}
