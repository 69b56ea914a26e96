use rxgen_dsp::Cordic;
use rxgen_hdl::prelude::*;
use rxgen_receiver::Knob;

use super::correlator::AddressCorrelator;
use super::formats::{ANGLE, TIMING};
use crate::method::{CANDIDATE, PEAK_SLOPE, TAKEOVER};

/// Picks the peaks of the correlation that are worth an attempt, and times them between its values.
///
/// While an address is being confirmed, only a higher peak counts. Within a packet, only a high one
/// of a louder signal does.
///
/// Sizes come at least 2 clocks apart. Latency: 1 clock from the value after a peak.
#[derive(Module)]
pub struct PeakPicker {
    /// The magnitude of the correlation, twice a bit.
    pub sizes: StreamIn,
    /// With a size: its angle.
    pub angle: Input,
    /// An address is being confirmed.
    pub is_confirming: Input<bool>,
    /// A packet is being received.
    pub is_in_packet: Input<bool>,
    /// The level has risen since that packet's address.
    pub is_louder: Input<bool>,
    /// At run time: the size that a candidate must exceed.
    pub least: Option<Input>,
    /// High for one clock: a peak is worth an attempt.
    pub picked: OutputReg<bool>,
    /// With `picked`, and until the next size: how late the address is against the peak.
    pub timing: OutputReg,
    /// The latest picked peak's angle.
    pub peak_angle: OutputReg,
    /// The size and the angle before this one, and the size before that.
    peak: Reg,
    last_angle: Reg,
    earlier: Reg,
    /// The latest picked peak.
    best: Reg,
    /// `peak` is no lower than `earlier`, and over the bar.
    is_eligible: Reg<bool>,
    candidate: Const,
    takeover: Const,
    slope_shift: Const,
}

impl PeakPicker {
    /// Clocks from the size after a peak to `picked`.
    pub const LATENCY: usize = 1;
    /// Of a perfect match.
    pub const FULL_SCALE: f64 = AddressCorrelator::FULL_SCALE * Cordic::GAIN;
    pub const SIZE: Format = unsigned(9);

    /// The register behind `least`.
    pub fn knob() -> Knob {
        let (comment, full) =
            ("The match with the access address that is worth confirming.", Self::FULL_SCALE);
        Knob::threshold(comment, Self::SIZE, (CANDIDATE * full) as i64, (full, "perfect matches"))
    }
}

impl Default for PeakPicker {
    fn default() -> Self {
        let size = |share: f64| Const::new((share * Self::FULL_SCALE) as i64);
        let slope = PEAK_SLOPE * TIMING.max() as f64 / Self::FULL_SCALE;
        Self {
            sizes: StreamIn::new(Self::SIZE),
            angle: Input::new(ANGLE),
            is_confirming: Input::default(),
            is_in_packet: Input::default(),
            is_louder: Input::default(),
            least: None,
            picked: OutputReg::default(),
            timing: OutputReg::data(TIMING),
            peak_angle: OutputReg::new(ANGLE),
            peak: Reg::new(Self::SIZE),
            last_angle: Reg::data(ANGLE),
            earlier: Reg::data(Self::SIZE),
            best: Reg::data(Self::SIZE),
            is_eligible: Reg::default(),
            candidate: Const::new(Self::knob().reset),
            takeover: size(TAKEOVER),
            slope_shift: Const::count(slope.log2().round() as usize),
        }
    }
}

impl Logic for PeakPicker {
    #[hdl_gen]
    fn update(&mut self) {
        let (size, peak) = (self.sizes.data.val(), self.peak.val());
        let is_over_bar = if self.is_in_packet.val() {
            self.is_louder.val() && peak > self.takeover.val()
        } else if self.is_confirming.val() {
            peak > self.best.val()
        } else if let Some(least) = &self.least {
            peak > least.val()
        } else {
            peak > self.candidate.val()
        };
        self.is_eligible.next = is_over_bar && peak >= self.earlier.val();
        let is_picked = self.sizes.valid.val() && self.is_eligible.val() && peak > size;
        self.picked.next = is_picked;
        if is_picked {
            self.best.next = peak;
            self.peak_angle.next = self.last_angle.val();
        }
        if self.sizes.valid.val() {
            self.timing.next = (size - self.earlier.val()) << self.slope_shift.val();
            self.earlier.next = peak;
            self.peak.next = size;
            self.last_angle.next = self.angle.val();
        }
    }
}
