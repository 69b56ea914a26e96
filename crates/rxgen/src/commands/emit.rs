//! `rxgen emit`, and `rxgen` alone.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use clap::Args;
use rxgen_io::Output;
use rxgen_receiver::{Design, Emitted};

use crate::console::{print_if_read, printable, usage};
use crate::options::SettingOptions;

const USUAL_FOLDER: &str = "hdl-out";
const LITEX_MODULE: &str = include_str!("../../litex/rxgen_litex.py");

#[derive(Args)]
pub struct Arguments {
    /// A core, a preset or a block; see `rxgen list`
    name: String,
    /// The folder for <module>.v and <module>.json, and with a bus <module>.h and <module>_registers.md
    #[arg(long, value_name = "DIR", default_value = USUAL_FOLDER)]
    out: PathBuf,
    /// The name of the top module and of the files, so that two configurations can share a design
    /// [default: that in a manifest given as --config, else the usual one]
    #[arg(long, value_name = "MODULE")]
    module: Option<String>,
    /// Also write <module>_tb.v, a self-checking test bench with its vectors
    #[arg(long)]
    testbench: bool,
    /// Also write <module>.core, for FuseSoC
    #[arg(long)]
    fusesoc: bool,
    /// Also write rxgen_litex.py, which makes a LiteX module of any core
    #[arg(long)]
    litex: bool,
    /// Also write <module>_ad9361.v, which takes the samples of an AD9361 across to the core's clock
    #[arg(long)]
    ad9361: bool,
    #[command(flatten)]
    settings: SettingOptions,
}

impl Arguments {
    fn module_name(&self, design: &Design) -> Result<String> {
        let name = match &self.module {
            Some(name) => name.clone(),
            None => self.settings.stored_module(design)?.unwrap_or(design.entry.module_name()),
        };
        rxgen_hdl::verilog::check_name(&*design.module(), &name).map_err(usage)?;
        Ok(name)
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let design = arguments.settings.design(&arguments.name)?;
    let module = arguments.module_name(&design)?;
    let mut files = files(&design, &module)?;
    if arguments.testbench {
        let bench = rxgen_lab::test_bench::of(&design, &module).map_err(usage)?;
        files.push((format!("{module}_tb.v"), bench));
    }
    if arguments.fusesoc {
        files.push((format!("{module}.core"), fusesoc_core(&design, &module, arguments.testbench)));
    }
    if arguments.litex {
        if !design.entry.is_core() {
            return Err(usage(anyhow!(
                "--litex needs a core, and `{}` is a block",
                design.entry.name
            )));
        }
        files.push(("rxgen_litex.py".to_owned(), LITEX_MODULE.to_owned()));
    }
    if arguments.ad9361 {
        let wrapper = rxgen_board::ad9361::wrapper(&design, &module).map_err(usage)?;
        files.push((format!("{module}_ad9361.v"), wrapper));
    }
    // Remaking a core from its own manifest changes nothing, so it is no overwrite.
    let differs = |(name, text): &&(String, String)| {
        fs::read(arguments.out.join(name)).ok().as_deref() != Some(text.as_bytes())
    };
    let changed: Vec<PathBuf> =
        files.iter().filter(differs).map(|(name, _)| arguments.out.join(name)).collect();
    arguments.settings.protect(&[], &changed.iter().map(PathBuf::as_path).collect::<Vec<_>>())?;
    write(&files, &arguments.out)
}

pub fn every_core() -> Result<()> {
    rxgen_cores::cores().try_for_each(|entry| {
        write(&files(&Design::with_defaults(entry), &entry.module_name())?, Path::new(USUAL_FOLDER))
    })
}

/// Each one's name and text.
fn files(design: &Design, module: &str) -> Result<Vec<(String, String)>> {
    let Emitted { verilog, manifest } = design.emit_as(module)?;
    let mut files = vec![(format!("{module}.v"), verilog), (format!("{module}.json"), manifest)];
    if let Some(map) = design.registers() {
        files.push((format!("{module}.h"), map.c_header(module)));
        files.push((format!("{module}_registers.md"), map.table(module)));
    }
    Ok(files)
}

fn fusesoc_core(design: &Design, module: &str, with_bench: bool) -> String {
    let version = env!("CARGO_PKG_VERSION");
    let description = serde_json::Value::from(rxgen_hdl::purpose(&*design.module()));
    let (bench, sim) = match with_bench {
        true => (
            format!("  bench: {{files: [{module}_tb.v], file_type: verilogSource}}\n"),
            format!(
                "  sim: {{filesets: [rtl, bench], toplevel: {module}_tb, flow: sim, flow_options: {{tool: icarus}}}}\n"
            ),
        ),
        false => Default::default(),
    };
    format!(
        "CAPI=2:
name: rxgen:cores:{module}:{version}
description: {description}
filesets:
  rtl: {{files: [{module}.v], file_type: verilogSource}}
{bench}targets:
  default: {{filesets: [rtl], toplevel: {module}}}
  lint: {{filesets: [rtl], toplevel: {module}, flow: lint, flow_options: {{tool: verilator}}}}
{sim}"
    )
}

fn write(files: &[(String, String)], folder: &Path) -> Result<()> {
    create_folder(folder)?;
    let drafts = files.iter().map(|(name, text)| Output::holding(&folder.join(name), text));
    drafts.collect::<Result<Vec<Output>>>()?.into_iter().try_for_each(Output::commit)?;
    files
        .iter()
        .try_for_each(|(name, _)| print_if_read(&printable(&folder.join(name).to_string_lossy())))
}

pub fn create_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)
        .with_context(|| format!("cannot make the folder {}", folder.display()))
}
