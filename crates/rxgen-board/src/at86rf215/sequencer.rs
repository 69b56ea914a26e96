use rxgen_hdl::prelude::*;

use super::script::steps;
use super::spi::SpiMaster;
use super::status::RadioState;
use super::tuning::Tuning;

const TICK_SECONDS: f64 = 100e-6;
/// 300 us of reset, then 1 ms for the crystal. Each has a tick to spare, since its first may be short.
const RESET_TICKS: usize = 4;
const WAIT_TICKS: usize = 11;
/// Reads of one step, a tick apart, before the radio is reset.
const TRIES: usize = 64;
/// The write is repeated before every eighth. A change of state takes at most two ticks.
const TRIES_PER_WRITE: usize = 8;

#[derive(Clone, Copy, PartialEq, State)]
enum Job {
    Reset,
    /// After the reset, and between looks at a radio that is receiving.
    Wait,
    Begin,
    Write,
    Read,
    /// Until the next try.
    Pause,
}

/// The radio's pins RSTN, SELN, SCLK, MOSI and MISO.
#[derive(Bundle, Default)]
pub struct ControlPins {
    /// RSTN: low resets the radio.
    pub reset_n: Output<bool>,
    /// SELN: low during an SPI access.
    pub select_n: Output<bool>,
    /// The SPI clock.
    pub sclk: Output<bool>,
    /// SPI data to the radio.
    pub mosi: Output<bool>,
    /// SPI data from the radio.
    pub miso: Input<bool>,
}

impl ControlPins {
    #[hdl_gen]
    pub fn join(inner: &mut Self, outer: &mut Self) {
        outer.reset_n.next = inner.reset_n.val();
        outer.select_n.next = inner.select_n.val();
        outer.sclk.next = inner.sclk.val();
        outer.mosi.next = inner.mosi.val();
        inner.miso.next = outer.miso.val();
    }
}

/// Resets an AT86RF215, sets it to receive, and then watches its lock and its samples.
///
/// Each step is tried until the radio confirms it. After 6.4 ms without that, all starts again from
/// the reset. Latency: about 2 ms until a sound radio receives.
#[derive(Module)]
pub struct Sequencer {
    pub pins: ControlPins,
    /// A sample has come from the radio.
    pub sampled: Input<bool>,
    /// The outcome of the last attempt.
    pub state: OutputReg<RadioState>,
    /// High for one clock every 100 us.
    pub tick: OutputReg<bool>,
    countdown: Reg,
    job: Reg<Job>,
    /// A register of its own, since a pin must not glitch.
    is_released: Reg<bool>,
    step: Reg,
    /// Ticks of a reset or a wait, or failed tries of a step.
    count: Reg,
    /// The reply is the one that this step wants.
    is_confirmed: Reg<bool>,
    /// Since the last read.
    has_samples: Reg<bool>,
    spi: SpiMaster,
    /// By step: the write's 24 bits, or 0 for none; the read's; and the bits that its reply must have.
    writes: Table,
    reads: Table,
    wanted: Table,
    masks: Table,
    faults: Table<RadioState>,
    tick_clocks: Const,
    reset_ticks: Const,
    wait_ticks: Const,
    last_try: Const,
    rewrite_mask: Const,
    last_step: Const,
}

impl Sequencer {
    pub fn new(tuning: &Tuning, clock_hz: f64) -> Self {
        let (steps, tick_clocks) = (steps(tuning), (clock_hz * TICK_SECONDS).ceil() as usize);
        Self {
            pins: ControlPins::default(),
            sampled: Input::default(),
            state: OutputReg::default(),
            tick: OutputReg::default(),
            countdown: Reg::new(Format::up_to(tick_clocks - 1)).reset_to(tick_clocks as i64 - 1),
            job: Reg::default(),
            is_released: Reg::default(),
            step: Reg::new(Format::up_to(steps.len() - 1)),
            count: Reg::new(Format::up_to(TRIES - 1)),
            is_confirmed: Reg::default(),
            has_samples: Reg::default(),
            spi: SpiMaster::new(clock_hz),
            writes: Table::hex(steps.iter().map(|step| step.write.unwrap_or(0))),
            reads: Table::hex(steps.iter().map(|step| step.read)),
            wanted: Table::hex(steps.iter().map(|step| step.wanted.value.into())),
            masks: Table::hex(steps.iter().map(|step| step.wanted.mask.into())),
            faults: Table::new(steps.iter().map(|step| step.fault)),
            tick_clocks: Const::count(tick_clocks),
            reset_ticks: Const::count(RESET_TICKS),
            wait_ticks: Const::count(WAIT_TICKS),
            last_try: Const::count(TRIES - 1),
            rewrite_mask: Const::count(TRIES_PER_WRITE - 1),
            last_step: Const::count(steps.len() - 1),
        }
    }
}

impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        self.tick.next = self.countdown.val() == 0;
        self.countdown.next = if self.countdown.val() == 0 {
            self.tick_clocks.val() - 1
        } else {
            self.countdown.val() - 1
        };

        let (step, count) = (self.step.val(), self.count.val());
        let write = self.writes.at(step);
        self.is_released.next = self.job.val() != Job::Reset;
        self.pins.reset_n.next = self.is_released.val();
        self.pins.select_n.next = self.spi.select_n.val();
        self.pins.sclk.next = self.spi.sclk.val();
        self.pins.mosi.next = self.spi.mosi.val();
        self.spi.miso.next = self.pins.miso.val();
        self.spi.word.next = if self.job.val() == Job::Write { write } else { self.reads.at(step) };
        self.spi.start.next =
            self.job.val() == Job::Begin || self.job.val() == Job::Write && self.spi.done.val();
        self.is_confirmed.next =
            (self.spi.reply.val() & self.masks.at(step)) == self.wanted.at(step);
        if self.sampled.val() {
            self.has_samples.next = true;
        }

        let is_watching = step == self.last_step.val();
        let is_starved = is_watching && !self.has_samples.val();
        match self.job.val() {
            Job::Reset => {
                self.step.next = 0;
                self.count.next = count + self.tick.val().to_bits();
                if count == self.reset_ticks.val() {
                    self.count.next = 0;
                    self.job.next = Job::Wait;
                }
            }
            Job::Wait => {
                self.count.next = count + self.tick.val().to_bits();
                if count == self.wait_ticks.val() {
                    self.count.next = 0;
                    self.job.next = Job::Begin;
                }
            }
            Job::Begin => {
                let is_due = write != 0 && (count & self.rewrite_mask.val()) == 0;
                self.job.next = if is_due { Job::Write } else { Job::Read };
            }
            Job::Write => {
                if self.spi.done.val() {
                    self.job.next = Job::Read;
                }
            }
            Job::Read => {
                if self.spi.done.val() {
                    self.has_samples.next = false;
                    self.count.next = 0;
                    if self.is_confirmed.val() && !is_watching {
                        self.step.next = step + 1;
                        self.job.next = Job::Begin;
                    } else if self.is_confirmed.val() && !is_starved {
                        self.state.next = RadioState::Receiving;
                        self.job.next = Job::Wait;
                    } else if count == self.last_try.val() {
                        self.state.next =
                            if is_starved { RadioState::NoSamples } else { self.faults.at(step) };
                        self.job.next = Job::Reset;
                    } else {
                        self.count.next = count + 1;
                        self.job.next = Job::Pause;
                    }
                }
            }
            Job::Pause => {
                if self.tick.val() {
                    self.job.next = Job::Begin;
                }
            }
        }
    }
}
