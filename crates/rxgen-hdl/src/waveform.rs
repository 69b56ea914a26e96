//! VCD files of a simulation.

use std::io::{self, Write};

use vcd::{IdCode, TimescaleUnit, Writer};

use crate::part::{Module, scope_of};
use crate::scope::{Role, Scope};

struct Trace {
    id: IdCode,
    bits: usize,
    slot: usize,
    written: Option<i64>,
}

/// Records every signal of a module, under the names that it has in Verilog.
pub struct Waveform<W: Write> {
    writer: Writer<W>,
    clock: IdCode,
    traces: Vec<Trace>,
    values: Vec<i64>,
    half_period_ps: u64,
    time_ps: u64,
}

impl<W: Write> Waveform<W> {
    pub fn new(output: W, module: &dyn Module, name: &str, clock_hz: f64) -> io::Result<Self> {
        let (mut writer, mut traces) = (Writer::new(output), Vec::new());
        writer.timescale(1, TimescaleUnit::PS)?;
        writer.add_module(name)?;
        let clock = writer.add_wire(1, "clk")?;
        declare(&mut writer, &scope_of(module), &mut traces)?;
        writer.upscope()?;
        writer.enddefinitions()?;
        let half_period_ps = (0.5e12 / clock_hz).round() as u64;
        Ok(Self { writer, clock, traces, values: Vec::new(), half_period_ps, time_ps: 0 })
    }

    /// Adds one clock cycle, with the values that its closing edge will see.
    pub fn record(&mut self, module: &dyn Module) -> io::Result<()> {
        self.values.clear();
        module.probe(&mut self.values);
        self.writer.timestamp(self.time_ps)?;
        self.writer.change_scalar(self.clock, true)?;
        for trace in &mut self.traces {
            let value = self.values[trace.slot];
            if trace.written.replace(value) == Some(value) {
                continue;
            }
            let bits: Vec<vcd::Value> =
                (0..trace.bits).rev().map(|bit| (value >> bit & 1 == 1).into()).collect();
            match bits[..] {
                [bit] => self.writer.change_scalar(trace.id, bit)?,
                _ => self.writer.change_vector(trace.id, bits)?,
            }
        }
        self.writer.timestamp(self.time_ps + self.half_period_ps)?;
        self.time_ps += 2 * self.half_period_ps;
        self.writer.change_scalar(self.clock, false)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

fn declare(
    writer: &mut Writer<impl Write>,
    scope: &Scope,
    traces: &mut Vec<Trace>,
) -> io::Result<()> {
    for net in scope.nets.iter().filter(|net| !matches!(net.role, Role::Const | Role::Table)) {
        let bits = net.format.bits();
        let id = writer.add_wire(bits as u32, &net.name)?;
        traces.push(Trace { id, bits, slot: net.slot, written: None });
    }
    for child in &scope.children {
        writer.add_module(&child.name)?;
        declare(writer, child, traces)?;
        writer.upscope()?;
    }
    Ok(())
}
