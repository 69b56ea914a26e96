use rxgen_hdl::prelude::*;
use rxgen_io::hackrf::stream::ADC_RATE;

const ADC: Format = signed(8);

/// Takes the HackRF Pro's ADC, moves the spectrum by a quarter of its rate, and halves that rate.
///
/// A code stands for the middle of its step, so inverting its bits negates it exactly, and the shift
/// makes no tone of a rounding error. The filter is 1, 2, 1; its null lies on the channel's mirror
/// image. It runs on the ADC's clock, and needs no reset. Latency: 3 clocks from a result's last sample.
#[derive(Module)]
pub struct Tuner {
    /// I in offset binary, from the rising edge.
    pub i_code: Input,
    /// Q in offset binary, from the falling edge after it.
    pub q_code: Input,
    /// From any clock: Q is right as it is. While this is low, Q is negated.
    pub q_invert: Input<bool>,
    /// From any clock: whether to move the spectrum.
    pub shifting: Input<bool>,
    /// From any clock: move it up, not down.
    pub upward: Input<bool>,
    /// Half the clock. The other outputs change as it falls, so its rising edge finds them steady.
    pub half_clock: OutputReg<bool>,
    /// Signed, with the ADC's full scale.
    pub sample: OutputReg<Iq>,
    /// From bit 0: shifting, upward, and that I is in the outer eighth of its range.
    pub status: OutputReg,
    /// From bit 0: shifting, upward and q_invert, through two registers against metastability.
    unsettled: Reg,
    controls: Reg,
    captured: Reg<Iq>,
    /// Of the shift's phase.
    quarters: Reg,
    turned: Reg<Iq>,
    earlier: Reg<Iq>,
    /// The filter's first two terms.
    partial: Reg<Iq>,
}

impl Tuner {
    pub const RATE: f64 = ADC_RATE / 2.0;
    pub const BITS: usize = ADC.bits() + 2;
    /// Clocks from a result's last sample to that result.
    pub const LATENCY: usize = 3;
}

impl Default for Tuner {
    fn default() -> Self {
        Self {
            i_code: Input::new(unsigned(ADC.bits())),
            q_code: Input::new(unsigned(ADC.bits())),
            q_invert: Input::default(),
            shifting: Input::default(),
            upward: Input::default(),
            half_clock: OutputReg::default(),
            sample: OutputReg::data(signed(Self::BITS)),
            status: OutputReg::data(unsigned(3)),
            unsettled: Reg::data(unsigned(3)),
            controls: Reg::data(unsigned(3)),
            captured: Reg::data(ADC),
            quarters: Reg::new(unsigned(2)),
            turned: Reg::data(ADC),
            earlier: Reg::data(ADC),
            partial: Reg::data(signed(Self::BITS)),
        }
    }
}

impl Logic for Tuner {
    #[hdl_gen]
    fn update(&mut self) {
        self.unsettled.next = self.shifting.val().to_bits()
            | (self.upward.val().to_bits() << 1)
            | (self.q_invert.val().to_bits() << 2);
        self.controls.next = self.unsettled.val();
        let controls = self.controls.val();
        let q_mask: i64 = if controls.get_bit(2) { 0x80 } else { 0x7f };
        self.captured.next = (self.i_code.val() ^ 0x80) + J * (self.q_code.val() ^ q_mask);

        // Times j to the power of `quarters`.
        let (quarters, captured) = (self.quarters.val(), self.captured.val());
        if controls.get_bit(0) {
            self.quarters.next = if controls.get_bit(1) { quarters + 1 } else { quarters - 1 };
        }
        let re = if quarters.get_bit(0) { !captured.im } else { captured.re };
        let im = if quarters.get_bit(0) { captured.re } else { captured.im };
        self.turned.next = if quarters.get_bit(1) { (!re) + J * (!im) } else { re + J * im };

        // The four halves that the codes lack enter below the lowest bit of each sum.
        let (turned, earlier, partial) =
            (self.turned.val(), self.earlier.val(), self.partial.val());
        self.earlier.next = turned;
        self.partial.next =
            (((turned.re << 1) | 1) + earlier.re) + J * (((turned.im << 1) | 1) + earlier.im);
        self.half_clock.next = !self.half_clock.val();
        if self.half_clock.val() {
            self.sample.next = ((((partial.re << 1) | 1) + ((turned.re << 1) | 1)) >> 1)
                + J * ((((partial.im << 1) | 1) + ((turned.im << 1) | 1)) >> 1);
            let sixteenth = captured.re >> 4;
            self.status.next =
                (controls & 3) | ((sixteenth == 7 || sixteenth == -8).to_bits() << 2);
        }
    }
}
