//! The top module of a receiver with a front end.
//!
//! ```text
//! s_axis - pacers -+- front end, gated - receiver - stamper -+- merger - m_axis
//!                  +- the same for each further channel -----+
//! ```

use rxgen_dsp::Pacer;
use rxgen_front_end::Plan;
use rxgen_front_end::rtl::FrontEnd;
use rxgen_hdl::prelude::*;
use rxgen_hdl::{Comments, CommentsOf};

use super::merger::Merger;
use super::stamper::Stamper;
use super::strobe::StrobeDelay;
use crate::core::{Core, Product};
use crate::deref_to_ports;
use crate::ports::{Monitor, Receiver, ReceiverPorts};
use crate::registers::{Adjustments, Steering};

const SEVERAL_CHANNELS: [(&str, &str); 3] = [
    ("status_preamble", "High while any channel receives a preamble, or without one a signal."),
    ("status_frame", "High while any channel receives a frame's bytes."),
    ("status_busy", "High while any channel is in use."),
];

/// A front end and a receiver for each channel, with one output.
///
/// Latency: the front end's and the receiver's. A frame's last byte also waits for its stamper, and
/// with several channels the whole frame waits until it is complete.
#[derive(Module)]
pub struct Bank {
    #[flatten]
    ports: ReceiverPorts,
    inherited: CommentsOf,
    comments: Comments,
    /// One for each antenna.
    pacers: Vec<Pacer>,
    /// The first channel's, one for each antenna; then the next channel's.
    front_ends: Vec<Gated<FrontEnd>>,
    /// s_axis_tuser, as late as the pacers' samples.
    side: Option<Reg>,
    strobe_delay: Option<StrobeDelay>,
    receivers: Vec<Box<dyn Receiver>>,
    stampers: Vec<Stamper>,
    merger: Merger,
    /// With steering: the knobs that all channels share, and then those that each has of its own.
    shared_knobs: Const,
    own_knobs: Const,
}

impl Bank {
    pub fn new(bare: &dyn Core, plan: &Plan) -> Self {
        let (inlet, channels) = (bare.inlet(), plan.request.tunes_hz.len());
        let receiver = |place: usize| bare.of_channel(place).as_deref().unwrap_or(bare).rtl();
        let receivers: Vec<Box<dyn Receiver>> = (0..channels).map(receiver).collect();
        let (merger, has_side) = (Merger::new(channels), inlet.side_bits > 0);
        let has_frames = matches!(bare.product(), Product::Frames(_));
        let mut ports = ReceiverPorts::new(inlet, &bare.further_ports());
        ports.m_axis_tid = (channels > 1).then(|| Output::new(merger.turn.format()));
        let front_end = |n: usize| Gated::new(FrontEnd::new(plan, n / inlet.antennas));
        Self {
            ports,
            inherited: CommentsOf::new(&*receivers[0]),
            comments: Comments {
                module: None,
                ports: if channels > 1 { SEVERAL_CHANNELS.into() } else { Vec::new() },
            },
            pacers: several(inlet.antennas, || Pacer::new(plan.clocks_per_sample())),
            front_ends: (0..channels * inlet.antennas).map(front_end).collect(),
            side: has_side.then(|| Reg::new(unsigned(1))),
            strobe_delay: has_side.then(|| StrobeDelay::new(plan.delay_samples() - 1)),
            receivers,
            stampers: several(channels, || Stamper::new(plan.exact_ratio(), has_frames)),
            merger,
            shared_knobs: Const::count(0),
            own_knobs: Const::count(0),
        }
    }

    /// With `steering`, by which each channel is tuned. None if the core has no registers.
    pub fn adjustable(bare: &dyn Core, plan: &Plan, adjustments: &Adjustments) -> Option<Self> {
        let mut bank = Self::new(bare, plan);
        let (channels, antennas) = (bank.receivers.len(), bank.pacers.len());
        let front_end = |n: usize| Gated::new(FrontEnd::tunable(plan, n / antennas));
        bank.front_ends = (0..channels * antennas).map(front_end).collect();
        let receiver =
            |place: usize| bare.of_channel(place).as_deref().unwrap_or(bare).adjustable_rtl();
        bank.receivers = (0..channels).map(receiver).collect::<Option<_>>()?;
        bank.shared_knobs = Const::count(bare.adjustments()?.all().count() - adjustments.own_knobs);
        bank.own_knobs = Const::count(adjustments.own_knobs);
        bank.ports.steering =
            Some(Steering::of_bank(adjustments, channels, signed(plan.tuning_bits())));
        Some(bank)
    }
}

deref_to_ports!(Bank);

impl Receiver for Bank {}

impl Logic for Bank {
    #[hdl_gen]
    fn update(&mut self) {
        let ports = &mut self.ports;
        let antennas = self.pacers.len();

        // From the ADC to the receivers. A channel's antennas give their samples on the same clock.
        let running = self.pacers[0].running.val();
        ports.s_axis_tready.next = self.pacers[0].tready.val();
        for antenna in 0..antennas {
            self.pacers[antenna].tdata.next = ports.s_axis_tdata[antenna].val();
            self.pacers[antenna].tvalid.next = ports.s_axis_tvalid.val();
        }
        for n in 0..self.receivers.len() {
            for antenna in 0..antennas {
                let front_end = &mut self.front_ends[n * antennas + antenna];
                front_end.clock_enable.next = running;
                Stream::join(&mut self.pacers[antenna].samples, &mut front_end.samples);
                let sample = front_end.channel.data.val();
                self.receivers[n].s_axis_tdata[antenna].next =
                    (sample.im << 16) | (sample.re & 0xffff);
            }
            let tick = self.front_ends[n * antennas].channel.valid.val() && running;
            self.receivers[n].s_axis_tvalid.next = tick;
            self.stampers[n].tick.next = tick;
            for control in 0..ports.controls.len() {
                self.receivers[n].controls[control].next = ports.controls[control].val();
            }
        }
        if let Some(side) = &mut self.side
            && let Some(delay) = &mut self.strobe_delay
        {
            side.next = ports.s_axis_tuser[0].val();
            delay.strobe.next = side.val() == 1 && self.pacers[0].samples.valid.val();
            delay.tick.next = self.front_ends[0].channel.valid.val() && running;
            for n in 0..self.receivers.len() {
                self.receivers[n].s_axis_tuser[0].next = delay.delayed.val().to_bits();
            }
        }

        // Each channel takes the registers' changes between its own frames.
        if let Some(steering) = &mut ports.steering {
            let (shared, each) = (self.shared_knobs.index(), self.own_knobs.index());
            for n in 0..self.receivers.len() {
                for antenna in 0..antennas {
                    let front_end = &mut self.front_ends[n * antennas + antenna];
                    if let Some(tune) = &mut front_end.tune {
                        tune.next = steering.tunes[n].val();
                    }
                    if let Some(leapt) = &mut front_end.leapt {
                        leapt.next = steering.leaps[n].val();
                    }
                }
                if let Some(own) = &mut self.receivers[n].steering {
                    own.changed.next = steering.changed.val();
                    own.hold.next = steering.hold.val();
                    for knob in 0..shared {
                        own.knobs[knob].next = steering.knobs[knob].val();
                    }
                    for knob in shared..shared + each {
                        own.knobs[knob].next = steering.knobs[knob + n * each].val();
                    }
                    steering.pending[n].next = own.pending[0].val();
                    steering.applying[n].next = own.applying[0].val();
                    steering.overflows[n].next = own.overflows[0].val();
                }
            }
        }

        // From the receivers to the output. A frame's last byte waits for its timestamp.
        let (turn, is_alone) = (self.merger.turn.val(), self.receivers.len() == 1);
        let taking = self.merger.valid.val() && ports.m_axis_tready.val();
        self.merger.ready.next = ports.m_axis_tready.val();
        ports.m_axis_tvalid.next = self.merger.valid.val();
        if let Some(id) = &mut ports.m_axis_tid {
            id.next = turn;
        }
        for n in 0..self.receivers.len() {
            let receiver = &mut self.receivers[n];
            let stamper = &mut self.stampers[n];
            let (offered, last) = (receiver.m_axis_tvalid.val(), receiver.m_axis_tlast.val());
            let has_turn = is_alone || turn == n as i64;
            self.merger.offered[n].next = offered && (!last || stamper.is_ready.val());
            self.merger.last[n].next = last;
            self.merger.arriving[n].next = receiver.status_frame.val();
            receiver.m_axis_tready.next = taking && has_turn;
            stamper.offered.next = offered;
            stamper.start.next = receiver.meta_timestamp.val();
            stamper.taken.next = taking && has_turn && last;
            if n == 0 || has_turn {
                ports.m_axis_tdata.next = receiver.m_axis_tdata.val();
                ports.m_axis_tlast.next = last;
                ports.m_axis_tuser.next = receiver.m_axis_tuser.val();
                ports.meta_cfo.next = receiver.meta_cfo.val();
                ports.meta_rssi.next = receiver.meta_rssi.val();
                ports.meta_lqi.next = receiver.meta_lqi.val();
                ports.meta_timestamp.next = stamper.stamp.val();
                if let Some(port) = &mut ports.meta_corrected
                    && let Some(corrected) = &receiver.meta_corrected
                {
                    port.next = corrected.val();
                }
            }
        }

        // Status is that of any channel. Readings and the monitor are the first's.
        ports.overflow.next = false;
        ports.status_preamble.next = false;
        ports.status_frame.next = false;
        ports.status_busy.next = false;
        for n in 0..self.receivers.len() {
            if self.receivers[n].overflow.val() {
                ports.overflow.next = true;
            }
            if self.receivers[n].status_preamble.val() {
                ports.status_preamble.next = true;
            }
            if self.receivers[n].status_frame.val() {
                ports.status_frame.next = true;
            }
            if self.receivers[n].status_busy.val() {
                ports.status_busy.next = true;
            }
        }
        let first = &self.receivers[0];
        for n in 0..ports.assessments.len() {
            ports.assessments[n].next = first.assessments[n].val();
        }
        for n in 0..ports.readings.len() {
            ports.readings[n].next = first.readings[n].val();
        }
        if let Some(monitor) = &mut ports.monitor
            && let Some(inside) = &first.monitor
        {
            monitor.valid.next = inside.valid.val();
            Monitor::join(inside, monitor);
        }
    }
}
