//! Results go to standard output; everything else goes to standard error.

use std::fmt;
use std::io::{self, ErrorKind, Write};

use anyhow::{Context, Error, Result};
use rxgen_io::interrupt::watching;

/// A mistake in the command line: exit status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(String);

pub fn usage(cause: impl fmt::Display) -> Error {
    Usage(format!("{cause:#}")).into()
}

/// The reader of standard output has all that it wants, as `head` does.
#[derive(Debug, thiserror::Error)]
#[error("standard output was closed")]
pub struct ClosedPipe;

pub fn print(line: &str) -> Result<()> {
    match watching(|| writeln!(io::stdout(), "{line}")) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Err(ClosedPipe.into()),
        outcome => outcome.context("cannot write to standard output"),
    }
}

/// Prints, for a command whose files are still wanted when nobody reads its output.
pub fn print_if_read(line: &str) -> Result<()> {
    print(line).or_else(|error| if error.is::<ClosedPipe>() { Ok(()) } else { Err(error) })
}

/// Progress, a hint or an error. A file's name or contents cannot steer the terminal through it.
pub fn note(text: &str) {
    for line in text.lines() {
        let _ = watching(|| writeln!(io::stderr(), "{}", printable(line)));
    }
}

/// `text` with its control characters escaped.
pub fn printable(text: &str) -> String {
    let shown =
        |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    text.chars().map(shown).collect()
}

/// Rows as left-aligned columns.
pub fn table(rows: &[Vec<String>]) -> String {
    let width =
        |column: usize| rows.iter().filter_map(|row| row.get(column)).map(String::len).max();
    let line = |row: &Vec<String>| {
        let cell =
            |(column, text): (usize, &String)| format!("{text:0$}  ", width(column).unwrap_or(0));
        row.iter().enumerate().map(cell).collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<String>>().join("\n")
}

pub fn announce_compilation() {
    note("compiling the Verilog with Verilator; later runs with these settings reuse it");
}

pub fn announce_fallback(cause: &Error) {
    note(&format!(
        "warning: using the slower `rtl` engine, which gives the same results: {cause:#}"
    ));
}

/// Prints what has come to light about a recording since the last call.
pub fn warn_of(name: &str, journal: &rxgen_io::Journal) {
    journal.take_warnings().iter().for_each(|text| note(&format!("warning: {name}: {text}")));
}

/// `value` to this many decimals, and never as -0.
pub fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals) + 0.0
}
