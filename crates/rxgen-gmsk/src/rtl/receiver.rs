use rxgen_dsp::{Fifo, FrameBuffer, LoopFilter, Pacer};
use rxgen_hdl::prelude::*;

use super::ChannelFilter;
use super::chain::Chain;
use crate::method::{Framing, Method};
use rxgen_receiver::Core;
use rxgen_receiver::Outlet;
use rxgen_receiver::{MetaScales, Monitor, Receiver, ReceiverPorts, deref_to_ports};

/// Soft bits that wait for a stalled consumer.
const QUEUED_BITS: usize = 255;

/// Coherent GMSK receiver, for soft bits, CCSDS frames or AIS bursts.
///
/// Takes complex baseband samples at any level. A search on the squared signal finds the frequency
/// and the timing; a modified Costas loop then follows both from one set of measurements.
///
/// Without framing, each beat of m_axis is one signed soft bit: positive means 0, and a clean signal
/// gives +-32. Then tlast stays low, the meta ports are live, and overflow marks each dropped bit.
#[derive(Module)]
pub struct GmskReceiver {
    #[flatten]
    ports: ReceiverPorts,
    /// Overrides the PLL's bandwidth, unless zero. Up to 3276; the manifest gives the scale.
    pub carrier_bandwidth: Input,
    /// Likewise for the timing loop.
    pub timing_bandwidth: Input,
    pub monitor: Monitor,
    pacer: Pacer,
    chain: Gated<Chain>,
    byte_valid: Wire<bool>,
    /// A buffer for frames, or a queue for soft bits.
    buffer: Vec<FrameBuffer>,
    queue: Vec<Fifo>,
    /// The meta ports hold the values of a frame that waits.
    holding: Wire<bool>,
    filling: Wire<bool>,
}

impl GmskReceiver {
    pub fn new(method: Method) -> Self {
        let is_framed = method.framing != Framing::None;
        Self {
            ports: ReceiverPorts::default(),
            carrier_bandwidth: Input::new(LoopFilter::GAIN).optional(),
            timing_bandwidth: Input::new(LoopFilter::GAIN).optional(),
            monitor: Monitor::default(),
            pacer: Pacer::new(method.clocks_per_sample()),
            chain: Gated::new(Chain::new(method)),
            byte_valid: Wire::default(),
            buffer: several(is_framed.into(), || {
                FrameBuffer::new(*crate::air::frame_format(method.framing).octets.end())
            }),
            queue: several((!is_framed).into(), || Fifo::new(unsigned(8), QUEUED_BITS)),
            holding: Wire::default(),
            filling: Wire::default(),
        }
    }

    pub fn meta_scales(method: Method) -> MetaScales {
        MetaScales::new(
            method.bitrate / f64::from(1 << 17),
            ChannelFilter::held_amplitude(method).powi(2),
        )
    }
}

deref_to_ports!(GmskReceiver);

impl Receiver for GmskReceiver {
    fn monitor(&self) -> Option<&Monitor> {
        Some(&self.monitor)
    }
}

impl Logic for GmskReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        self.pacer.tdata.next = self.s_axis_tdata[0].val();
        self.pacer.tvalid.next = self.s_axis_tvalid.val();
        self.s_axis_tready.next = self.pacer.tready.val();
        self.chain.clock_enable.next = self.pacer.running.val();
        Stream::join(&mut self.pacer.samples, &mut self.chain.samples);
        self.chain.carrier_gain.next = self.carrier_bandwidth.val();
        self.chain.timing_gain.next = self.timing_bandwidth.val();

        // The chain's pulses stay high while it waits for a sample.
        self.byte_valid.next = self.chain.bytes.valid.val() && self.pacer.running.val();
        for n in 0..self.buffer.len() {
            self.buffer[n].start.next = self.chain.start.val() && self.pacer.running.val();
            self.buffer[n].bytes.valid.next = self.byte_valid.val();
            self.buffer[n].bytes.data.next = self.chain.bytes.data.val();
            self.buffer[n].last.next = self.chain.last.val();
            self.buffer[n].failed.next = self.chain.failed.val();
            Outlet::join(&mut self.buffer[n], &mut self.ports);
            self.overflow.next = self.buffer[n].overflow.val();
            self.holding.next = self.buffer[n].occupied.val();
            self.filling.next = self.buffer[n].filling.val();
        }
        for n in 0..self.queue.len() {
            self.queue[n].words.valid.next = self.byte_valid.val();
            self.queue[n].words.data.next = self.chain.bytes.data.val();
            self.queue[n].ready.next = self.m_axis_tready.val();
            self.m_axis_tdata.next = self.queue[n].data.val();
            self.m_axis_tvalid.next = self.queue[n].valid.val();
            self.m_axis_tlast.next = false;
            self.m_axis_tuser.next = false;
            self.overflow.next = self.byte_valid.val() && self.queue[n].full.val();
            self.holding.next = false;
            self.filling.next = false;
        }

        if !self.holding.val() {
            self.meta_timestamp.next = self.chain.timestamp.val();
            self.meta_rssi.next = !(self.chain.gain.val() >> 4);
        }
        if !self.holding.val()
            || self.filling.val() && self.byte_valid.val() && !self.chain.last.val()
        {
            self.meta_cfo.next = self.chain.monitor.cfo.val();
            self.meta_lqi.next = self.chain.quality.val();
        }
        self.status_preamble.next = self.chain.found.val();
        self.status_busy.next = self.chain.monitor.locked.val();
        self.status_frame.next = self.chain.in_frame.val();
        self.monitor.valid.next = self.chain.monitor.valid.val() && self.pacer.running.val();
        Monitor::join(&mut self.chain.monitor, &mut self.monitor);
    }
}
