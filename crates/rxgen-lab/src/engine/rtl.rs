//! The `rtl` engine. It drives the ports exactly as `sim/driver.cpp` does.

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use rxgen_hdl::{Simulator, Waveform};
use rxgen_receiver::{
    Core, Design, Drive, Engine, Event, Receiver, ReceiverPorts, Sample, port_word,
};

use super::beats::Gatherer;

const VCD_FAILED: &str = "cannot write the VCD file";

pub struct RtlEngine {
    core: Simulator<Box<dyn Receiver>>,
    clocks_per_sample: usize,
    gatherer: Gatherer,
    in_preamble: bool,
    waveform: Option<Waveform<BufWriter<File>>>,
}

impl RtlEngine {
    pub fn new(design: &Design, core: &dyn Core, vcd: Option<&Path>) -> Result<Self> {
        let (mut module, name) = (design.receiver()?, design.entry.module_name());
        module.m_axis_tready.next = true;
        let clocks_per_sample = core.clocks_per_sample();
        let clock_hz = core.sample_rate() * clocks_per_sample as f64;
        let waveform = vcd.map(|path| {
            Waveform::new(BufWriter::new(File::create(path)?), &module, &name, clock_hz)
        });
        Ok(Self {
            waveform: waveform.transpose().context(VCD_FAILED)?,
            core: Simulator::new(module),
            clocks_per_sample,
            gatherer: Gatherer::new(core),
            in_preamble: false,
        })
    }

    fn report(&mut self, events: &mut Vec<Event>) {
        let ports = &**self.core;
        if ports.status_preamble.val() && !self.in_preamble {
            events.push(Event::Preamble);
        }
        self.in_preamble = ports.status_preamble.val();
        if let Some(monitor) = ports.monitor.as_ref().filter(|monitor| monitor.valid.val()) {
            let (point, locked) = (monitor.point.val(), monitor.locked.val().into());
            let [phase, cfo, timing] =
                [&monitor.phase, &monitor.cfo, &monitor.timing].map(|port| port.val());
            events.push(self.gatherer.track([point.re, point.im, phase, cfo, timing, locked]));
        }
        if ports.m_axis_tvalid.val() {
            events.extend(self.gatherer.push([
                ports.m_axis_tdata.val(),
                ports.m_axis_tlast.val().into(),
                ports.m_axis_tuser.val().into(),
                ports.meta_cfo.val(),
                ports.meta_rssi.val(),
                ports.meta_lqi.val(),
                ports.meta_timestamp.val(),
                ports.m_axis_tid.as_ref().map_or(0, |port| port.val()),
                ports.meta_corrected.as_ref().map_or(0, |port| port.val()),
            ]));
        }
    }
}

impl Engine for RtlEngine {
    fn feed(&mut self, samples: &[Sample], events: &mut Vec<Event>) -> Result<()> {
        for instant in self.gatherer.admit(samples) {
            ensure!(self.core.s_axis_tready.val(), "the core was not ready for a sample");
            let ReceiverPorts { s_axis_tdata, s_axis_tuser, .. } = &mut ***self.core;
            for (lane, &word) in s_axis_tdata.iter_mut().chain(&mut **s_axis_tuser).zip(instant) {
                lane.next = port_word(word).into();
            }
            for clock in 0..self.clocks_per_sample {
                self.core.s_axis_tvalid.next = clock == 0;
                if let Some(waveform) = &mut self.waveform {
                    self.core.settle();
                    waveform.record(&*self.core).context(VCD_FAILED)?;
                }
                self.core.clock();
                self.report(events);
            }
        }
        Ok(())
    }

    fn drive(&mut self, Drive { control, value }: Drive) -> Result<()> {
        self.core.controls[control].next = value.into();
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        self.waveform.as_mut().map_or(Ok(()), Waveform::flush).context(VCD_FAILED)
    }
}
