//! `rxgen list`.

use anyhow::Result;
use clap::Args;
use rxgen_io::hertz;
use rxgen_receiver::{Design, Entry, Preset, Quantity, Setting};
use serde_json::{Map, Value, json};

use crate::console::{print, table};
use crate::options::SettingOptions;

#[derive(Args)]
pub struct Arguments {
    /// A core, a preset or a block
    name: Option<String>,
    /// Print a JSON schema for the settings file of NAME
    #[arg(long, requires = "name")]
    schema: bool,
    #[command(flatten)]
    settings: SettingOptions,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    match &arguments.name {
        Some(name) if arguments.schema => {
            print(&format!("{:#}", schema(arguments.settings.design(name)?.entry)))
        }
        Some(name) => describe(&arguments.settings.design(name)?),
        None => {
            let rows = |cores: bool| -> Vec<Vec<String>> {
                let row = |entry: &'static Entry| {
                    vec![format!("  {}", entry.name), purpose(&Design::with_defaults(entry))]
                };
                rxgen_cores::entries().filter(|entry| entry.is_core() == cores).map(row).collect()
            };
            let [cores, presets, blocks] =
                [rows(true), preset_rows(), rows(false)].map(|rows| table(&rows));
            print(&format!("Cores:\n{cores}\n\nPresets:\n{presets}\n\nBlocks:\n{blocks}"))
        }
    }
}

/// Two for each: what it receives, and what it stands for.
fn preset_rows() -> Vec<Vec<String>> {
    let rows = |preset: Preset| {
        [
            vec![format!("  {}", preset.name), preset.help.to_owned()],
            vec![String::new(), expansion(preset)],
        ]
    };
    rxgen_cores::presets().filter_map(|entry| entry.preset).flat_map(rows).collect()
}

fn expansion(preset: Preset) -> String {
    let settings = if preset.settings.is_empty() { "its defaults" } else { preset.settings };
    format!("{} with {settings}", preset.core.name)
}

fn schema(entry: &Entry) -> Value {
    let defaults = json!(entry.defaults());
    let settings = entry.settings.iter().map(|setting| {
        let mut schema = setting.schema();
        schema["default"] = defaults[setting.key].clone();
        (setting.key.to_owned(), schema)
    });
    let properties: Map<String, Value> =
        settings.chain([("$schema".to_owned(), json!({"type": "string"}))]).collect();
    json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": format!("Settings of rxgen's {}", entry.name),
        "type": "object",
        "properties": properties,
        "additionalProperties": false,
    })
}

fn purpose(design: &Design) -> String {
    rxgen_hdl::purpose(&*design.module())
}

fn describe(design: &Design) -> Result<()> {
    let entry = design.entry;
    let purpose = match entry.preset {
        Some(preset) => format!("{}\nPreset: {}", preset.help, expansion(preset)),
        None => purpose(design),
    };
    print(&format!("{}: {purpose}\nModule: {}", entry.name, entry.module_name()))?;
    if let Some((rate, clocks)) = design.pace() {
        let rate = hertz(rate);
        print(&format!("Sample rate: {rate}Hz, at {clocks} clocks a sample or more"))?;
    }
    if entry.settings.is_empty() {
        return print("\nIt has no settings.");
    }
    let row = |setting: &Setting| {
        let default = design.settings.text(*setting);
        vec![setting.key.to_owned(), default, setting.range(), setting.help.to_owned()]
    };
    let is_default =
        design.settings.assignments().eq(Design::with_defaults(entry).settings.assignments());
    let heading = ["Setting", if is_default { "Default" } else { "Value" }, "Range", "Meaning"]
        .map(str::to_owned)
        .to_vec();
    let rows: Vec<Vec<String>> =
        [heading].into_iter().chain(entry.settings.iter().map(row)).collect();
    print(&format!("\n{}", table(&rows)))?;
    for (heading, stages) in design.front_end().map(|plan| plan.describe()).unwrap_or_default() {
        let rows = stages.into_iter().map(|stage| {
            vec![
                format!("  {}", stage.name),
                format!("{}S/s", hertz(stage.rate.round())),
                stage.work,
            ]
        });
        print(&format!("\n{heading}:\n{}", table(&rows.collect::<Vec<_>>())))?;
    }
    design.core().map_or(Ok(()), |core| further_inputs(&core.further_ports().controls))
}

fn further_inputs(controls: &[Quantity]) -> Result<()> {
    if controls.is_empty() {
        return Ok(());
    }
    let heading = ["Further input", "Range"].map(str::to_owned).to_vec();
    let rows = controls.iter().map(|port| vec![port.name.to_owned(), port.range()]);
    print(&format!("\n{}", table(&[heading].into_iter().chain(rows).collect::<Vec<_>>())))
}
