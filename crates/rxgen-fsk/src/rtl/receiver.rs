use rxgen_dsp::{FrameBuffer, Pacer};
use rxgen_hdl::prelude::*;

use super::chain::Chain;
use crate::method::Method;
use rxgen_receiver::Core;
use rxgen_receiver::Outlet;
use rxgen_receiver::{Monitor, Receiver, ReceiverPorts, deref_to_ports};

/// FSK receiver, for packets after a sync word and for G3RUH frames.
///
/// Takes complex baseband samples at any level. Phase differences over long lags, which FM clicks do
/// not disturb, find the carrier. Two matched filters then detect the tones.
#[derive(Module)]
pub struct FskReceiver {
    #[flatten]
    ports: ReceiverPorts,
    pub monitor: Monitor,
    pacer: Pacer,
    chain: Gated<Chain>,
    byte_valid: Wire<bool>,
    buffer: FrameBuffer,
}

impl FskReceiver {
    pub fn new(method: Method) -> Self {
        Self {
            ports: ReceiverPorts::default(),
            monitor: Monitor::default(),
            pacer: Pacer::new(method.clocks_per_sample()),
            chain: Gated::new(Chain::new(method)),
            byte_valid: Wire::default(),
            buffer: FrameBuffer::new(*crate::air::frame_format(method.framing).octets.end()),
        }
    }
}

deref_to_ports!(FskReceiver);

impl Receiver for FskReceiver {
    fn monitor(&self) -> Option<&Monitor> {
        Some(&self.monitor)
    }
}

impl Logic for FskReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        self.pacer.tdata.next = self.s_axis_tdata[0].val();
        self.pacer.tvalid.next = self.s_axis_tvalid.val();
        self.s_axis_tready.next = self.pacer.tready.val();
        self.chain.clock_enable.next = self.pacer.running.val();
        Stream::join(&mut self.pacer.samples, &mut self.chain.samples);

        // The chain's pulses stay high while it waits for a sample.
        self.byte_valid.next = self.chain.bytes.valid.val() && self.pacer.running.val();
        self.buffer.start.next = self.chain.start.val() && self.pacer.running.val();
        self.buffer.bytes.valid.next = self.byte_valid.val();
        self.buffer.bytes.data.next = self.chain.bytes.data.val();
        self.buffer.last.next = self.chain.last.val();
        self.buffer.failed.next = self.chain.failed.val();
        Outlet::join(&mut self.buffer, &mut self.ports);
        self.overflow.next = self.buffer.overflow.val();

        if !self.buffer.occupied.val() {
            self.meta_timestamp.next = self.chain.timestamp.val();
            self.meta_rssi.next = self.chain.level.val();
            self.meta_lqi.next = self.chain.quality.val();
        }
        if !self.buffer.occupied.val()
            || self.buffer.filling.val()
                && self.byte_valid.val()
                && self.chain.monitor.locked.val()
                && !self.chain.last.val()
        {
            self.meta_cfo.next = self.chain.offset.val();
        }
        self.status_preamble.next = self.chain.engaged.val() && !self.buffer.filling.val();
        self.status_frame.next = self.buffer.filling.val();
        self.status_busy.next = self.chain.found.val() || self.chain.engaged.val();
        self.monitor.valid.next = self.chain.monitor.valid.val() && self.pacer.running.val();
        Monitor::join(&mut self.chain.monitor, &mut self.monitor);
    }
}
