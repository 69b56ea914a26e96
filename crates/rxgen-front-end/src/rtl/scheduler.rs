use rxgen_hdl::prelude::*;

use crate::shapes::ResamplerShape;

/// Samples of history beyond an output's own and one step's, for those that come while it starts.
const SPARE_SAMPLES: usize = 8;

/// Tells the resampler's lanes where to write, and what to read for each output.
///
/// An output starts once its newest sample is stored and the one before has had its clocks, so the
/// history is also a queue. It then visits each of a lane's products, once for each digit of the
/// weights. Latency: 3 clocks from that sample to the first visit.
#[derive(Module)]
pub struct Scheduler {
    /// A sample is being stored at write_address.
    pub storing: Input<bool>,
    /// Where in the history the next sample goes.
    pub write_address: OutputReg,
    /// High with each visit.
    pub visiting: OutputReg<bool>,
    /// The address of the output's newest sample.
    pub newest: OutputReg,
    /// The output's set of weights.
    pub phase: OutputReg,
    /// With a visit: which product, counted from the newest sample.
    pub product: OutputReg,
    /// With a visit: which digit of the weights, counted from the lowest.
    pub digit: OutputReg,
    /// With a visit: it is the output's last.
    pub is_last: Output<bool>,
    /// The addresses have wrapped since reset. Until then, those before 0 stand for silence.
    pub has_wrapped: OutputReg<bool>,
    /// Of the next output: its newest sample's address, and a fraction of a sample.
    position: Reg,
    /// How far that sample lies ahead of the next that is written. Signed.
    lead: Wire,
    is_stored: Reg<bool>,
    /// Clocks until another output may start.
    pause: Reg,
    step: Const,
    fraction_bits: Const,
    phase_shift: Const,
    last_product: Const,
    last_digit: Const,
    period: Const,
}

impl Scheduler {
    /// Clocks from an output's newest sample to its first visit, if no other is under way.
    pub const LATENCY: usize = 3;

    pub fn new(shape: &ResamplerShape) -> Self {
        let (address, fraction_bits) = (Self::address(shape), shape.fraction_bits);
        let period = shape.working_clocks().max(shape.output_clocks);
        assert!(period > Self::LATENCY, "an output takes at least 4 clocks");
        let (last_product, last_digit) =
            (shape.products_per_lane() - 1, shape.digits.unwrap_or(1) - 1);
        Self {
            storing: Input::default(),
            write_address: OutputReg::new(address),
            visiting: OutputReg::default(),
            newest: OutputReg::new(address),
            phase: OutputReg::data(unsigned(shape.phase_bits.max(1))),
            product: OutputReg::new(Format::up_to(last_product)),
            digit: OutputReg::new(Format::up_to(last_digit)),
            is_last: Output::default(),
            has_wrapped: OutputReg::default(),
            position: Reg::new(address.widened(fraction_bits)).reset_to(shape.first_position()),
            lead: Wire::new(signed(address.bits())),
            is_stored: Reg::default(),
            pause: Reg::new(Format::up_to(period - 1)),
            step: Const::new(shape.step),
            fraction_bits: Const::count(fraction_bits),
            phase_shift: Const::count(fraction_bits - shape.phase_bits),
            last_product: Const::count(last_product),
            last_digit: Const::count(last_digit),
            period: Const::count(period),
        }
    }

    /// Of the history. The first output's newest sample must lie in its first half.
    fn address(shape: &ResamplerShape) -> Format {
        let step = shape.ratio().ceil() as usize;
        let first = (shape.first_position() >> shape.fraction_bits) as usize;
        Format::up_to(
            (shape.filter.taps + step + SPARE_SAMPLES).max(2 * first.max(step + SPARE_SAMPLES)),
        )
    }
}

impl Logic for Scheduler {
    #[hdl_gen]
    fn update(&mut self) {
        if self.storing.val() {
            self.write_address.next = self.write_address.val() + 1;
        }
        let newest = self.position.val() >> self.fraction_bits.val();
        self.lead.next = newest - self.write_address.val();
        self.is_stored.next = self.lead.val() < 0;

        let ends_digit = self.product.val() == self.last_product.val();
        self.is_last.next =
            self.visiting.val() && ends_digit && self.digit.val() == self.last_digit.val();
        if self.visiting.val() {
            self.product.next = if ends_digit { 0 } else { self.product.val() + 1 };
            if ends_digit {
                self.digit.next = self.digit.val() + 1;
            }
        }
        if self.is_last.val() {
            self.visiting.next = false;
            self.digit.next = 0;
        }

        if self.pause.val() != 0 {
            self.pause.next = self.pause.val() - 1;
        } else if self.is_stored.val() {
            self.pause.next = self.period.val() - 1;
            self.visiting.next = true;
            self.newest.next = newest;
            self.phase.next = self.position.val() >> self.phase_shift.val();
            self.position.next = self.position.val() + self.step.val();
            if newest < self.newest.val() {
                self.has_wrapped.next = true;
            }
        }
    }
}
