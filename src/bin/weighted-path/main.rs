//! The `weighted-path` command line.

mod check;
mod convert;
mod cost_names;
mod field;
mod import;
mod input;
mod loading;
mod matrix;
mod output;
mod range;
mod route;

// These modules are shared with the library by path, so that files of points, costs and queries are parsed
// like terrain files without the library making its parser public.
#[path = "../../formats/point.rs"]
mod point;
#[path = "../../formats/text.rs"]
mod text;

use std::process::ExitCode;

use clap::Parser;

/// Exact cheapest paths over weighted terrain.
#[derive(Parser)]
#[command(name = "weighted-path", version)]
enum Command {
    /// Find the cheapest path between two points, or for each of a list of queries.
    Route(route::Arguments),
    /// Build a terrain, and report its size, its parts and what was repaired.
    Check(check::Arguments),
    /// Write a file of any format as a terrain file.
    Convert(convert::Arguments),
    /// Give the cost from each of a list of points to the cheapest goal, and the direction to set off in.
    Field(field::Arguments),
    /// Give the ground that can be reached within a budget.
    Range(range::Arguments),
    /// Give the costs between all pairs of a list of points.
    Matrix(matrix::Arguments),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Route(arguments) => route::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Field(arguments) => field::run(&arguments),
        Command::Range(arguments) => range::run(&arguments),
        Command::Matrix(arguments) => matrix::run(&arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(cause) => {
            output::print_diagnostic("error", &cause);
            ExitCode::from(2)
        }
    }
}
