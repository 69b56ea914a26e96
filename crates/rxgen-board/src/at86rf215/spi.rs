use rxgen_hdl::prelude::*;

const FASTEST_HZ: f64 = 4e6;
const ACCESS_BITS: usize = 24;
/// Half periods after the last bit: one with the radio still selected, and two without.
const TAIL_HALVES: usize = 3;

/// Makes one access of 24 bits in SPI mode 0, top bit first, at just under 4 MHz.
///
/// Latency: 51 half periods of `sclk` and 1 clock, from `start` to `done`.
#[derive(Module)]
pub struct SpiMaster {
    /// High for one clock, between accesses.
    pub start: Input<bool>,
    /// It must hold from the clock after `start` until `done`.
    pub word: Input,
    /// High for one clock: the access has ended.
    pub done: OutputReg<bool>,
    /// The last byte on `miso`.
    pub reply: OutputReg,
    /// Low during an access.
    pub select_n: OutputReg<bool>,
    /// The SPI clock, low when idle.
    pub sclk: OutputReg<bool>,
    /// The bits of `word`.
    pub mosi: OutputReg<bool>,
    /// The slave's bits.
    pub miso: Input<bool>,
    /// `miso`, a clock ago. It floats where there is no radio.
    heard: Reg<bool>,
    halves_left: Reg,
    countdown: Reg,
    half_clocks: Const,
    all_halves: Const,
    tail_halves: Const,
}

impl SpiMaster {
    pub fn new(clock_hz: f64) -> Self {
        let half_clocks = ((clock_hz / (2.0 * FASTEST_HZ)) as usize + 1).max(2);
        let all_halves = 2 * ACCESS_BITS + TAIL_HALVES;
        Self {
            start: Input::default(),
            word: Input::new(unsigned(ACCESS_BITS)),
            done: OutputReg::default(),
            reply: OutputReg::data(unsigned(8)),
            select_n: OutputReg::default().reset_to(true),
            sclk: OutputReg::default(),
            mosi: OutputReg::default(),
            miso: Input::default(),
            heard: Reg::default(),
            halves_left: Reg::new(Format::up_to(all_halves)),
            countdown: Reg::data(Format::up_to(half_clocks - 1)),
            half_clocks: Const::count(half_clocks),
            all_halves: Const::count(all_halves),
            tail_halves: Const::count(TAIL_HALVES),
        }
    }
}

impl Logic for SpiMaster {
    #[hdl_gen]
    fn update(&mut self) {
        let left = self.halves_left.val();
        self.heard.next = self.miso.val();
        self.select_n.next = left < self.tail_halves.val();
        self.sclk.next = left > self.tail_halves.val() && !left.get_bit(0);
        // The tail is as long as two more bits.
        self.mosi.next = (((self.word.val() << 2) >> (left >> 1)) & 1) == 1;

        self.done.next = false;
        self.countdown.next = self.countdown.val() - 1;
        if left == 0 {
            self.countdown.next = self.half_clocks.val() - 1;
            if self.start.val() {
                self.halves_left.next = self.all_halves.val();
            }
        } else if self.countdown.val() == 0 {
            self.countdown.next = self.half_clocks.val() - 1;
            self.halves_left.next = left - 1;
            self.done.next = left == 1;
            if self.sclk.val() {
                self.reply.next = (self.reply.val() << 1) | self.heard.val().to_bits();
            }
        }
    }
}
