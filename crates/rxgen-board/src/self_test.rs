//! A transmitter looped into its receiver, through an offset and noise.

use anyhow::Result;
use rxgen_hdl::prelude::*;
use rxgen_receiver::{Core, Receiver, ReceiverPorts, Transmitter, deref_to_ports};

use crate::noisy_channel::NoisyChannel;

/// The signal is at least this far above where an ideal receiver loses 1 %.
const MARGIN_DB: f64 = 5.0;

/// Self-test: sends one frame again and again, and gives what the receiver makes of it.
///
/// It takes no samples. m_axis_tuser also marks a frame that differs from the one sent, and overflow a
/// frame that was never received. Latency: the receiver's, whose bytes it passes on at once.
#[derive(Module)]
pub struct SelfTest {
    #[flatten]
    ports: ReceiverPorts,
    transmitter: Box<dyn Transmitter>,
    air: NoisyChannel,
    receiver: Box<dyn Receiver>,
    clocks: Reg,
    samples: Reg,
    sending: Reg<bool>,
    /// Each table's byte belongs to its index.
    settled: Reg<bool>,
    sent: Reg,
    to_send: Rom,
    taken: Reg,
    taking: Wire<bool>,
    to_take: Rom,
    differs: Reg<bool>,
    awaited: Reg<bool>,
    last_clock: Const,
    last_sample: Const,
    last_byte: Const,
}

impl SelfTest {
    /// Between frames: slow enough to see the LED blink.
    pub const USUAL_SECONDS: f64 = 0.25;

    /// The usual time between frames, or longer if a frame needs that to be sent and received.
    pub fn period_seconds(core: &dyn Core) -> Result<f64> {
        let link = core.link()?;
        let frame = link.modulator.modulate(&vec![0; link.frames.usual_octets], 0.0);
        let receiving = core.flush_samples() as f64 / core.sample_rate();
        Ok(Self::USUAL_SECONDS.max(frame.seconds() + receiving))
    }

    /// The offset is half of what the standard allows.
    pub fn new(transmitter: Box<dyn Transmitter>, core: &dyn Core, seconds: f64) -> Result<Self> {
        let (link, rate) = (core.link()?, core.sample_rate());
        let mut frame: Vec<u8> =
            b"rxgen self-test ".iter().copied().cycle().take(link.frames.usual_octets).collect();
        link.frames.seal(&mut frame);
        let table = || Rom::new(frame.iter().map(|&byte| byte.into()));
        let ideal_db =
            (0..30).find(|&db| link.theory.error_rate(db.into(), frame.len()) < 0.01).unwrap_or(30);
        let ratio =
            10_f64.powf((f64::from(ideal_db) + MARGIN_DB) / 10.0) * link.air.bit_rate / rate;
        let wanted_level = (2.0 * ratio).sqrt() * NoisyChannel::NOISE_RMS;
        let dropped_bits =
            (NoisyChannel::GAIN * transmitter.level() / wanted_level).log2() as usize;
        let turns = 0.5e-6 * link.air.tolerance_ppm * link.air.carrier_hz / rate;
        let (clocks, samples) = (core.clocks_per_sample(), (seconds * rate) as usize);
        Ok(Self {
            ports: ReceiverPorts::default(),
            transmitter,
            air: NoisyChannel::new(turns, dropped_bits),
            receiver: core.rtl(),
            clocks: Reg::new(Format::up_to(clocks - 1)),
            samples: Reg::new(Format::up_to(samples - 1)),
            sending: Reg::default().reset_to(true),
            settled: Reg::default(),
            sent: Reg::new(Format::up_to(frame.len())),
            to_send: table(),
            taken: Reg::new(Format::up_to(frame.len())),
            taking: Wire::default(),
            to_take: table(),
            differs: Reg::default(),
            awaited: Reg::default().reset_to(true),
            last_clock: Const::count(clocks - 1),
            last_sample: Const::count(samples - 1),
            last_byte: Const::count(frame.len() - 1),
        })
    }
}

deref_to_ports!(SelfTest);

impl Receiver for SelfTest {}

impl Logic for SelfTest {
    #[hdl_gen]
    fn update(&mut self) {
        self.to_send.address.next = self.sent.val();
        self.transmitter.s_axis_tdata.next = self.to_send.data.val();
        self.transmitter.s_axis_tvalid.next = self.sending.val() && self.settled.val();
        self.transmitter.s_axis_tlast.next = self.sent.val() == self.last_byte.val();
        self.settled.next = true;
        if self.sending.val() && self.settled.val() && self.transmitter.s_axis_tready.val() {
            self.settled.next = false;
            self.sent.next = self.sent.val() + 1;
            if self.sent.val() == self.last_byte.val() {
                self.sent.next = 0;
                self.sending.next = false;
            }
        }

        self.clocks.next = self.clocks.val() + 1;
        self.transmitter.m_axis_tready.next = self.clocks.val() == self.last_clock.val();
        self.air.samples.valid.next = self.clocks.val() == self.last_clock.val();
        self.air.samples.data.next = ZERO;
        if self.transmitter.m_axis_tvalid.val() {
            self.air.samples.data.next = self.transmitter.m_axis_tdata.val()
                + J * (self.transmitter.m_axis_tdata.val() >> 16);
        }
        self.receiver.s_axis_tvalid.next = self.air.received.valid.val();
        self.receiver.s_axis_tdata[0].next =
            (self.air.received.data.iq().im << 16) | (self.air.received.data.iq().re & 0xffff);

        self.to_take.address.next = self.taken.val();
        self.receiver.m_axis_tready.next = self.m_axis_tready.val();
        self.taking.next = self.receiver.m_axis_tvalid.val() && self.m_axis_tready.val();
        self.m_axis_tuser.next = self.receiver.m_axis_tuser.val()
            || self.differs.val()
            || self.taken.val() != self.last_byte.val();
        if self.taking.val() && self.receiver.m_axis_tlast.val() {
            self.taken.next = 0;
            self.differs.next = false;
            self.awaited.next = false;
        } else if self.taking.val() {
            self.taken.next = self.taken.val() + 1;
            self.differs.next =
                self.differs.val() || self.receiver.m_axis_tdata.val() != self.to_take.data.val();
        }

        self.overflow.next = self.receiver.overflow.val();
        if self.clocks.val() == self.last_clock.val() {
            self.clocks.next = 0;
            self.samples.next = self.samples.val() + 1;
            if self.samples.val() == self.last_sample.val() {
                self.samples.next = 0;
                self.sending.next = true;
                self.awaited.next = true;
                self.overflow.next = self.awaited.val();
            }
        }
        self.s_axis_tready.next = true;
        self.m_axis_tdata.next = self.receiver.m_axis_tdata.val();
        self.m_axis_tvalid.next = self.receiver.m_axis_tvalid.val();
        self.m_axis_tlast.next = self.receiver.m_axis_tlast.val();
        self.meta_cfo.next = self.receiver.meta_cfo.val();
        self.meta_rssi.next = self.receiver.meta_rssi.val();
        self.meta_lqi.next = self.receiver.meta_lqi.val();
        self.meta_timestamp.next = self.receiver.meta_timestamp.val();
        self.status_preamble.next = self.receiver.status_preamble.val();
        self.status_frame.next = self.receiver.status_frame.val();
        self.status_busy.next = self.receiver.status_busy.val();
    }
}
