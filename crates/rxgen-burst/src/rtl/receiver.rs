use rxgen_dsp::{FrameBuffer, Pacer};
use rxgen_hdl::prelude::*;

use super::CLOCKS_PER_SAMPLE;
use super::chain::Chain;
use crate::format::PAYLOAD_BYTES;
use crate::method::Method;
use rxgen_receiver::Core;
use rxgen_receiver::Outlet;
use rxgen_receiver::{Monitor, Receiver, ReceiverPorts, deref_to_ports};

/// Receiver for short QPSK bursts with scattered pilots, on one to three antennas.
///
/// Takes complex baseband samples at any level, four a symbol, and gives each burst's 13 bytes.
/// Where there is an s_axis_tuser, it is the slot strobe: 1 with the sample at which a burst's first
/// symbol is due. Until the first strobe, bursts are found anywhere.
#[derive(Module)]
pub struct BurstReceiver {
    #[flatten]
    ports: ReceiverPorts,
    pub monitor: Monitor,
    pacers: Vec<Pacer>,
    running: Wire<bool>,
    strobe: Reg,
    chain: Gated<Chain>,
    buffer: FrameBuffer,
}

impl BurstReceiver {
    pub(crate) fn new(method: Method) -> Self {
        Self {
            ports: ReceiverPorts::new(method.inlet()),
            monitor: Monitor::default(),
            pacers: several(method.branches, || Pacer::new(CLOCKS_PER_SAMPLE)),
            running: Wire::default(),
            strobe: Reg::new(unsigned(1)),
            chain: Gated::new(Chain::new(method)),
            buffer: FrameBuffer::new(PAYLOAD_BYTES),
        }
    }
}

deref_to_ports!(BurstReceiver);

impl Receiver for BurstReceiver {
    fn monitor(&self) -> Option<&Monitor> {
        Some(&self.monitor)
    }
}

impl Logic for BurstReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        for n in 0..self.pacers.len() {
            self.pacers[n].tdata.next = self.s_axis_tdata[n].val();
            self.pacers[n].tvalid.next = self.s_axis_tvalid.val();
            self.chain.samples[n].next = self.pacers[n].samples.data.val();
        }
        for n in 0..self.s_axis_tuser.len() {
            self.strobe.next = self.s_axis_tuser[n].val();
        }
        self.s_axis_tready.next = self.pacers[0].tready.val();
        self.running.next = self.pacers[0].running.val();
        self.chain.clock_enable.next = self.running.val();
        self.chain.valid.next = self.pacers[0].samples.valid.val();
        self.chain.strobe.next = self.strobe.val();

        // The chain's pulses stay high while it waits for a sample.
        self.buffer.start.next = self.chain.start.val() && self.running.val();
        self.buffer.bytes.valid.next = self.chain.bytes.valid.val() && self.running.val();
        self.buffer.bytes.data.next = self.chain.bytes.data.val();
        self.buffer.last.next = self.chain.last.val();
        self.buffer.failed.next = self.chain.failed.val();
        Outlet::join(&mut self.buffer, &mut self.ports);
        self.overflow.next = self.buffer.overflow.val();

        if !self.buffer.occupied.val() {
            self.meta_timestamp.next = self.chain.timestamp.val();
            self.meta_cfo.next = self.chain.offset.val();
            self.meta_rssi.next = self.chain.level.val();
            self.meta_lqi.next = self.chain.quality.val();
        }
        self.status_preamble.next = self.chain.busy.val();
        self.status_frame.next = self.buffer.filling.val();
        self.status_busy.next = self.chain.busy.val();
        self.monitor.valid.next = self.chain.points.valid.val() && self.running.val();
        self.monitor.point.next = self.chain.points.data.val() << 3;
        self.monitor.phase.next = 0;
        self.monitor.cfo.next = self.chain.offset.val();
        self.monitor.timing.next = 0;
        self.monitor.locked.next = !self.chain.failed.val();
    }
}
