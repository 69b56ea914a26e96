use rxgen_dsp::{FrameBuffer, Pacer};
use rxgen_hdl::prelude::*;

use super::chain::Chain;
use super::{CLOCKS_PER_SAMPLE, ChipFilter, EnvelopeMeter, OFFSET_STEP_HZ};
use crate::method::Method;
use crate::standard::LONGEST_PSDU;
use rxgen_receiver::Outlet;
use rxgen_receiver::{MetaScales, Receiver, ReceiverPorts, Scale, deref_to_ports};

/// IEEE 802.15.4 receiver for the 2.4 GHz O-QPSK physical layer.
///
/// Takes complex baseband samples at any level, and gives each frame's PSDU with its offset, level,
/// quality and time. It finds the preamble and the carrier offset by partial correlation. The
/// pipeline advances only with samples: a frame's last byte needs up to 55 samples after its end.
#[derive(Module)]
pub struct OqpskReceiver {
    #[flatten]
    ports: ReceiverPorts,
    /// The mean level of the last 8 symbols, on the scale of meta_rssi.
    pub energy: Output,
    /// The energy above which the channel is busy. Zero chooses the generator's value.
    pub cca_threshold: Input,
    /// Clear-channel assessment: the energy is above the threshold.
    pub cca_energy: OutputReg<bool>,
    /// Clear-channel assessment: a preamble or a frame is being received.
    pub cca_carrier: OutputReg<bool>,
    usual_threshold: Const,
    pacer: Pacer,
    chain: Gated<Chain>,
    buffer: FrameBuffer,
}

impl OqpskReceiver {
    pub fn new(method: Method) -> Self {
        let Scale { scale, offset, .. } = Self::meta_scales().rssi;
        Self {
            ports: ReceiverPorts::default(),
            energy: Output::new(unsigned(8)),
            cca_threshold: Input::new(unsigned(8)).optional(),
            cca_energy: OutputReg::default(),
            cca_carrier: OutputReg::default(),
            usual_threshold: Const::new(
                ((method.cca_threshold_dbfs - offset) / scale).round() as i64
            ),
            pacer: Pacer::new(CLOCKS_PER_SAMPLE),
            chain: Gated::new(Chain::new(method)),
            buffer: FrameBuffer::new(LONGEST_PSDU),
        }
    }

    pub fn meta_scales() -> MetaScales {
        MetaScales::new(OFFSET_STEP_HZ, EnvelopeMeter::HELD_POWER / ChipFilter::SIGNAL_GAIN)
    }
}

deref_to_ports!(OqpskReceiver);

impl Receiver for OqpskReceiver {}

impl Logic for OqpskReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        self.pacer.tdata.next = self.s_axis_tdata[0].val();
        self.pacer.tvalid.next = self.s_axis_tvalid.val();
        self.s_axis_tready.next = self.pacer.tready.val();
        self.chain.clock_enable.next = self.pacer.running.val();
        Stream::join(&mut self.pacer.samples, &mut self.chain.samples);

        // The chain's pulses stay high while it waits for a sample.
        self.buffer.start.next = self.chain.start.val() && self.pacer.running.val();
        self.buffer.bytes.valid.next = self.chain.bytes.valid.val() && self.pacer.running.val();
        self.buffer.bytes.data.next = self.chain.bytes.data.val();
        self.buffer.last.next = self.chain.last.val();
        self.buffer.failed.next = self.chain.failed.val();
        Outlet::join(&mut self.buffer, &mut self.ports);
        self.overflow.next = self.buffer.overflow.val();
        self.status_preamble.next = self.chain.in_preamble.val();
        self.status_frame.next = self.chain.in_frame.val();

        self.energy.next = self.chain.energy.val();
        self.cca_energy.next = self.chain.energy.val() > self.cca_threshold.val();
        if self.cca_threshold.val() == 0 {
            self.cca_energy.next = self.chain.energy.val() > self.usual_threshold.val();
        }
        self.cca_carrier.next = self.chain.carrier.val();
        self.status_busy.next = self.cca_energy.val() || self.cca_carrier.val();

        if !self.buffer.occupied.val() {
            self.meta_timestamp.next = self.chain.timestamp.val();
            self.meta_cfo.next = self.chain.offset.val();
        }
        // By the time of the last byte, the level is that of whatever follows the frame.
        if !self.buffer.occupied.val()
            || self.buffer.filling.val() && self.chain.bytes.valid.val() && !self.chain.last.val()
        {
            self.meta_rssi.next = self.chain.rssi.val();
            self.meta_lqi.next = self.chain.quality.val();
        }
    }
}
