//! What the serial port says of the radio.

use rxgen_hdl::prelude::*;

const LINE_START: &str = "# radio: ";
const LINE_END: &str = "\r\n";
/// Each state's text has 2^5 places in the table.
const PLACE_BITS: usize = 5;
/// A fault is told again after 2^12 ticks, which is 0.41 s.
const REPEAT_BITS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, State)]
pub enum RadioState {
    /// The first attempt has not ended.
    Starting,
    Receiving,
    Missing,
    WrongPart,
    Stuck,
    NoLock,
    NoSamples,
}

impl RadioState {
    const ALL: [Self; 7] = [
        Self::Starting,
        Self::Receiving,
        Self::Missing,
        Self::WrongPart,
        Self::Stuck,
        Self::NoLock,
        Self::NoSamples,
    ];

    /// The word on the serial port, and what it means.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Starting => ("starting", "is still being set up"),
            Self::Receiving => ("receiving", "is receiving"),
            Self::Missing => (
                "missing",
                "is missing: nothing answers over SPI. Check its supply, reset and SPI wires",
            ),
            Self::WrongPart => (
                "wrong part",
                "is the wrong part: it answers, but not as an AT86RF215 or AT86RF215IQ",
            ),
            Self::Stuck => {
                ("stuck", "is stuck: it answers, but does not take a setting or a command")
            }
            Self::NoLock => {
                ("no lock", "has no lock on its frequency. Check its crystal and its supply")
            }
            Self::NoSamples => (
                "no samples",
                "gives no samples. Check its clock pair, its data pair and their terminations",
            ),
        }
    }

    /// It reads on from "the radio".
    pub fn meaning(self) -> &'static str {
        self.words().1
    }

    fn line(self) -> String {
        format!("{LINE_START}{}{LINE_END}", self.words().0)
    }

    /// The last state that a board's output tells.
    pub fn last_in(output: &[u8]) -> Option<Self> {
        let text = String::from_utf8_lossy(output);
        let places =
            Self::ALL.into_iter().filter_map(|state| Some((text.rfind(&state.line())?, state)));
        places.max_by_key(|(place, _)| *place).map(|(_, state)| state)
    }
}

/// Prints the radio's state as a line: at a fault, every 0.41 s of it, at its end, and when asked.
///
/// It waits for a frame's line to end, unless that may never be: after a fault, and among soft bits.
/// Latency: 4 clocks from a change to the first character.
#[derive(Module)]
pub struct StatusPrinter {
    /// The outcome of the sequencer's last attempt.
    pub state: Input<RadioState>,
    /// High for one clock every 100 us.
    pub tick: Input<bool>,
    /// High for one clock: the host asks for the state.
    pub asked: Input<bool>,
    /// The core offers a byte.
    pub offered: Input<bool>,
    /// That byte is being taken.
    pub taken: Input<bool>,
    /// That byte ends a frame.
    pub last: Input<bool>,
    /// The serial port can take a character.
    pub port_ready: Input<bool>,
    /// The line, in ASCII.
    pub characters: StreamOut,
    /// The serial port is in use.
    pub printing: OutputReg<bool>,
    /// A line is owed, or being printed.
    pub pending: Output<bool>,
    /// A line has cut the present frame's in two.
    pub has_cut: OutputReg<bool>,
    /// The state is neither Starting nor Receiving.
    pub has_fault: Output<bool>,
    /// The first half of each 0.41 s of a fault.
    pub blink: Output<bool>,
    due: Reg<bool>,
    /// The state, which holds still during a line.
    told: Reg<RadioState>,
    is_line_open: Reg<bool>,
    fault_ticks: Reg,
    place: Reg,
    /// For each state: CR and LF, to end an open line, and then its own line.
    text: Rom,
    place_bits: Const,
    line_start: Const,
    last_tick: Const,
    is_endless: Const,
}

impl StatusPrinter {
    /// `is_endless`: the core gives soft bits, whose line never ends.
    pub fn new(is_endless: bool) -> Self {
        let entries = |state: RadioState| {
            let mut text = format!("{LINE_END}{}", state.line()).into_bytes();
            text.resize(1 << PLACE_BITS, 0);
            text.into_iter().map(i64::from)
        };
        Self {
            state: Input::default(),
            tick: Input::default(),
            asked: Input::default(),
            offered: Input::default(),
            taken: Input::default(),
            last: Input::default(),
            port_ready: Input::default(),
            characters: StreamOut::new(unsigned(7)),
            printing: OutputReg::default(),
            pending: Output::default(),
            has_cut: OutputReg::default(),
            has_fault: Output::default(),
            blink: Output::default(),
            due: Reg::default(),
            told: Reg::default(),
            is_line_open: Reg::default(),
            fault_ticks: Reg::new(unsigned(REPEAT_BITS)),
            place: Reg::new(unsigned(PLACE_BITS)),
            text: Rom::new(RadioState::ALL.into_iter().flat_map(entries)),
            place_bits: Const::count(PLACE_BITS),
            line_start: Const::count(LINE_END.len()),
            last_tick: Const::new(unsigned(REPEAT_BITS).max()),
            is_endless: Const::count(is_endless.into()),
        }
    }
}

impl Logic for StatusPrinter {
    #[hdl_gen]
    fn update(&mut self) {
        let (state, told, ticks) = (self.state.val(), self.told.val(), self.fault_ticks.val());
        let has_fault = state != RadioState::Starting && state != RadioState::Receiving;
        self.has_fault.next = has_fault;
        self.fault_ticks.next = if has_fault { ticks + self.tick.val().to_bits() } else { 0 };
        self.blink.next = has_fault && ticks <= (self.last_tick.val() >> 1);
        self.pending.next = self.due.val() || self.printing.val();
        if self.taken.val() {
            self.is_line_open.next = !self.last.val();
            self.has_cut.next = self.has_cut.val() && !self.last.val();
        }

        self.text.address.next = ((told as i64) << self.place_bits.val()) | self.place.val();
        self.characters.data.next = self.text.data.val();
        self.characters.valid.next = false;
        if !self.printing.val() {
            let is_open = self.is_line_open.val();
            let may_cut = has_fault || self.is_endless.val() == 1;
            self.told.next = state;
            self.place.next = if is_open { 0 } else { self.line_start.val() };
            if self.due.val() && !self.offered.val() && (!is_open || may_cut) {
                self.due.next = false;
                self.printing.next = true;
                self.is_line_open.next = false;
                self.has_cut.next = self.has_cut.val() || is_open;
            } else if state != told && (has_fault || told != RadioState::Starting) {
                self.due.next = true;
            }
        } else if self.characters.valid.val() {
            // The line ends with an LF that is not among its first two characters.
            self.printing.next =
                self.text.data.val() != 0x0a || self.place.val() == self.line_start.val();
        } else if self.port_ready.val() {
            self.characters.valid.next = true;
            self.place.next = self.place.val() + 1;
        }
        if self.asked.val() || self.tick.val() && ticks == self.last_tick.val() {
            self.due.next = true;
        }
    }
}
