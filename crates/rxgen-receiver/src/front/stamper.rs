use rxgen_hdl::prelude::*;

/// A frame's first byte comes within this many samples of its start.
const AGE: Format = unsigned(14);
const STAMP: Format = unsigned(32);

#[derive(Clone, Copy, Debug, PartialEq, State)]
enum Phase {
    Idle,
    Counting,
    Ready,
}

/// Turns a timestamp in the receiver's samples into one in the ADC's, with no multiplier.
///
/// It keeps the time in both. When a frame is first offered, it goes back from now to the frame's
/// start, one sample a clock. So both timestamps may wrap, at any ratio of the rates. Latency from the
/// first offer: 2 clocks, and 1 for each sample since the frame began.
#[derive(Module)]
pub struct Stamper {
    /// The receiver takes a sample.
    pub tick: Input<bool>,
    /// It offers a byte of a frame. That holds until taken.
    pub offered: Input<bool>,
    /// With `offered`: the receiver's sample at which that frame began.
    pub start: Input,
    /// The frame's last byte is taken.
    pub taken: Input<bool>,
    /// The frame's start in the ADC's samples, while is_ready. Without frames, the time now.
    pub stamp: Output,
    /// The stamp has been worked out.
    pub is_ready: Output<bool>,
    phase: Reg<Phase>,
    /// The receiver's samples so far, and the same in the ADC's, with fraction bits.
    count: Reg,
    now: Reg,
    /// The same two, on their way back.
    earlier_count: Reg,
    earlier: Reg,
    has_frames: Const<bool>,
    ratio: Const,
    fraction_bits: Const,
}

impl Stamper {
    /// Each of the receiver's samples is ratio / 2^fraction_bits of the ADC's.
    pub fn new((ratio, fraction_bits): (i64, usize), has_frames: bool) -> Self {
        let time = STAMP.widened(fraction_bits);
        Self {
            tick: Input::default(),
            offered: Input::default(),
            start: Input::new(AGE),
            taken: Input::default(),
            stamp: Output::new(STAMP),
            is_ready: Output::default(),
            phase: Reg::default(),
            count: Reg::new(AGE),
            // Half a sample, so that dropping the fraction rounds.
            now: Reg::new(time).reset_to((1 << fraction_bits) >> 1),
            earlier_count: Reg::data(AGE),
            earlier: Reg::data(time),
            has_frames: Const::new(has_frames),
            ratio: Const::new(ratio),
            fraction_bits: Const::count(fraction_bits),
        }
    }

    /// Clocks from the first offer to is_ready, for a frame that began this many samples before.
    pub const fn latency(age_samples: usize) -> usize {
        age_samples + 2
    }
}

impl Logic for Stamper {
    #[hdl_gen]
    fn update(&mut self) {
        if self.tick.val() {
            self.count.next = self.count.val() + 1;
            self.now.next = self.now.val() + self.ratio.val();
        }
        match self.phase.val() {
            Phase::Idle => {
                self.earlier_count.next = self.count.val();
                self.earlier.next = self.now.val();
                if self.offered.val() {
                    self.phase.next = Phase::Counting;
                }
            }
            Phase::Counting => {
                self.earlier_count.next = self.earlier_count.val() - 1;
                if self.earlier_count.val() == self.start.val() {
                    self.phase.next = Phase::Ready;
                } else {
                    self.earlier.next = self.earlier.val() - self.ratio.val();
                }
            }
            Phase::Ready => {
                if self.taken.val() {
                    self.phase.next = Phase::Idle;
                }
            }
        }
        let time = if self.has_frames.val() { self.earlier.val() } else { self.now.val() };
        self.stamp.next = time >> self.fraction_bits.val();
        self.is_ready.next = self.phase.val() == Phase::Ready;
    }
}
