//! Printing that survives a closed pipe.

use std::io::{self, ErrorKind, Write};

use serde::Serialize;

use crate::point::Point;
use crate::text::printable;

/// An answer, as JSON for programs or as text for people.
pub trait Report: Serialize {
    fn lines(&self) -> Vec<String>;

    /// Prints the report, and returns whether standard output is still open. A closed pipe, as when the
    /// output goes to `head`, is not an error.
    fn print(&self, as_json: bool) -> Result<bool, String> {
        let text = if as_json {
            printable(&serde_json::to_string(self).map_err(|error| error.to_string())?)
        } else {
            self.lines().join("\n")
        };
        match writeln!(io::stdout(), "{text}") {
            Ok(()) => Ok(true),
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(false),
            Err(error) => Err(format!("cannot write to standard output: {error}")),
        }
    }
}

pub fn print_diagnostic(severity: &str, cause: &str) {
    // If standard error is closed too, there is no one left to tell.
    let _ = writeln!(io::stderr(), "{severity}: {}", printable(cause));
}

/// A number to seven significant digits, for people.
pub fn rounded(value: f64) -> f64 {
    format!("{value:.6e}").parse().unwrap_or(value) + 0.0
}

/// Formats a point as `X,Y` or `X,Y,Z`, the form that the options accept. It rounds to decimal places,
/// because rounding to significant digits would move points that are far from the origin.
pub fn coordinates(point: Point) -> String {
    let tidy = |value: f64| (format!("{value:.7}").parse().unwrap_or(value) + 0.0).to_string();
    Vec::from(point).into_iter().map(tidy).collect::<Vec<_>>().join(",")
}
