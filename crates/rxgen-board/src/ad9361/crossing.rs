//! The two ends of a ring of samples between unrelated clocks.
//!
//! An ADC cannot wait, so only its count crosses, in Gray code. Its end needs no reset: the other
//! starts from wherever that count is.

use rxgen_hdl::prelude::*;

/// A place in the ring.
pub const PLACE: Format = unsigned(4);
/// A count of samples. It runs round the ring four times, so that an overrun cannot pass unseen.
pub const COUNT: Format = unsigned(PLACE.bits() + 2);
/// Half of the ring. The rest is for the samples whose count is still crossing.
const MOST_WAITING: usize = 1 << (PLACE.bits() - 1);

/// Counts the samples that enter the ring. Latency: 1 clock.
#[derive(Module)]
pub struct RingWriter {
    /// A sample enters, at `place`.
    pub valid: Input<bool>,
    /// Where in the ring the next sample goes.
    pub place: Output,
    /// The count, of which only one bit changes at a time.
    pub gray: OutputReg,
    count: Reg,
    following: Wire,
}

impl Default for RingWriter {
    fn default() -> Self {
        Self {
            valid: Input::default(),
            place: Output::new(PLACE),
            gray: OutputReg::data(COUNT),
            count: Reg::data(COUNT),
            following: Wire::new(COUNT),
        }
    }
}

impl Logic for RingWriter {
    #[hdl_gen]
    fn update(&mut self) {
        self.place.next = self.count.val();
        self.following.next = self.count.val() + 1;
        if self.valid.val() {
            self.count.next = self.following.val();
            self.gray.next = self.following.val() ^ (self.following.val() >> 1);
        }
    }
}

/// Offers the ring's samples in order. If more than 8 wait, it drops them all. Latency: 1 clock.
#[derive(Module)]
pub struct RingReader {
    /// The writer's count, already on this clock.
    pub gray: Input,
    /// The sample at `place` is offered.
    pub valid: Output<bool>,
    /// The consumer takes that sample.
    pub ready: Input<bool>,
    /// Where in the ring the oldest waiting sample lies.
    pub place: Output,
    /// High for one clock: samples were dropped.
    pub overrun: OutputReg<bool>,
    /// The Gray code, with the bits above each added to it.
    sums: Vec<Wire>,
    written: Reg,
    taken: Reg,
    waiting: Wire,
    is_starting: Reg<bool>,
    most_waiting: Const,
}

impl Default for RingReader {
    fn default() -> Self {
        Self {
            gray: Input::new(COUNT),
            valid: Output::default(),
            ready: Input::default(),
            place: Output::new(PLACE),
            overrun: OutputReg::default(),
            sums: several(COUNT.bits(), || Wire::new(COUNT)),
            written: Reg::data(COUNT),
            taken: Reg::data(COUNT),
            waiting: Wire::new(COUNT),
            is_starting: Reg::default().reset_to(true),
            most_waiting: Const::count(MOST_WAITING),
        }
    }
}

impl Logic for RingReader {
    #[hdl_gen]
    fn update(&mut self) {
        self.sums[0].next = self.gray.val();
        for n in 1..self.sums.len() {
            self.sums[n].next = self.sums[n - 1].val() ^ (self.gray.val() >> n as i64);
        }
        self.written.next = self.sums[self.sums.len() - 1].val();

        self.waiting.next = self.written.val() - self.taken.val();
        let (is_starting, is_behind) =
            (self.is_starting.val(), self.waiting.val() > self.most_waiting.val());
        self.valid.next = self.waiting.val() != 0 && !is_behind && !is_starting;
        self.place.next = self.taken.val();
        self.is_starting.next = false;
        self.overrun.next = is_behind && !is_starting;
        if is_starting || is_behind {
            self.taken.next = self.written.val();
        } else if self.valid.val() && self.ready.val() {
            self.taken.next = self.taken.val() + 1;
        }
    }
}
