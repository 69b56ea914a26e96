//! The lines of results, as text or JSON.

use std::io::Write;

use anyhow::Result;
use rxgen_io::Output;
use serde_json::Value;

use super::arguments::Arguments;
use crate::console::{print, print_if_read, printable};

pub struct Lines<'a> {
    arguments: &'a Arguments,
    /// In place of standard output.
    pub file: Option<Output>,
}

impl<'a> Lines<'a> {
    pub fn new(arguments: &'a Arguments, file: Option<Output>) -> Self {
        Self { arguments, file }
    }

    /// See [`Output::publish`].
    pub fn publish(&mut self) -> Result<()> {
        self.file.iter_mut().try_for_each(Output::publish)
    }

    /// A result from the recording `name`, which opens the text if there are several.
    pub fn report(&mut self, name: &str, fields: &Value, text: &str) -> Result<()> {
        match self.arguments.files.len() {
            1 => self.report_bare(fields, text),
            _ => self.report_bare(fields, &format!("{}  {text}", printable(name))),
        }
    }

    /// The text stands alone, so that other software can read it.
    pub fn report_bare(&mut self, fields: &Value, text: &str) -> Result<()> {
        let line = if self.arguments.json { &fields.to_string() } else { text };
        match &mut self.file {
            Some(file) => Ok(writeln!(file, "{line}")?),
            None if self.arguments.is_for_wireshark => Ok(()),
            None if self.arguments.outputs().is_empty() => print(line),
            None => print_if_read(line),
        }
    }
}
