use rxgen_hdl::prelude::*;

use super::correlator::Correlator;
use super::{FREQUENCY, STRENGTH, frequency};
use crate::format::{SYMBOL_RATE, pilot_symbols};
use crate::method::{BURST_SPAN, Method, SEARCH_PASSES};

/// Clocks from a pass's first symbol to the strength of its first bin.
const FIRST_BIN: usize = 26;

/// Pilot search: how well the last 589 samples match a burst's pilots, and at which offset.
///
/// It correlates phases alone, so a strong neighbour cannot hide a faded burst. 48 offsets are tried,
/// and the antennas' energies are added. Samples come at least 256 clocks apart. Latency: 253 clocks.
#[derive(Module)]
pub struct PilotSearch {
    /// High for one clock with each sample.
    pub valid: Input<bool>,
    /// For each antenna: the matched filter's phase, in 1/16 of a turn.
    pub phases: Vec<Input>,
    /// The best offset's strength. A perfect match gives 1225 for each antenna.
    pub strengths: StreamOut,
    /// With a strength: that offset, signed, in 1/65536 of a turn for each symbol.
    pub offset: Output,
    head: Reg,
    address: Reg,
    step: Reg,
    symbol: Reg,
    references: Rom,
    correlators: Vec<Correlator>,
    sums: Vec<Wire>,
    total: Reg,
    best_step: Reg,
    offsets: Rom,
    span: Const,
    first_bin: Const,
    last_step: Const,
    antennas: Const,
}

impl PilotSearch {
    pub(crate) fn new(method: Method) -> Self {
        let reference = |pass: usize| {
            pilot_symbols().map(move |(place, sign)| {
                let turns =
                    method.search_hz(pass, 0) / SYMBOL_RATE * place as f64 + (1.0 - sign) / 4.0;
                // The nudge settles exact halves.
                (32.0 * turns + 1e-6).round() as i64 & 31
            })
        };
        let offset = |step: usize| {
            let since = step.saturating_sub(FIRST_BIN);
            frequency(method.search_hz(since / 20, since % 4))
        };
        Self {
            valid: Input::default(),
            phases: several(method.branches, || Input::new(unsigned(4))),
            strengths: StreamOut::new(STRENGTH),
            offset: Output::new(FREQUENCY),
            head: Reg::new(unsigned(10)),
            address: Reg::data(unsigned(10)),
            step: Reg::new(unsigned(8)).reset_to(255),
            symbol: Reg::data(unsigned(5)),
            references: Rom::new((0..SEARCH_PASSES).flat_map(reference)),
            correlators: several(method.branches, Correlator::default),
            sums: several(method.branches + 1, || Wire::new(unsigned(16))),
            total: Reg::data(STRENGTH),
            best_step: Reg::data(unsigned(8)),
            offsets: Rom::new((0..256).map(offset)),
            span: Const::count(BURST_SPAN),
            first_bin: Const::count(FIRST_BIN),
            last_step: Const::count(20 * (SEARCH_PASSES - 1) + FIRST_BIN + 5),
            antennas: Const::count(method.branches),
        }
    }
}

impl Logic for PilotSearch {
    #[hdl_gen]
    fn update(&mut self) {
        self.references.address.next = self.step.val();
        self.sums[0].next = 0;
        for n in 0..self.correlators.len() {
            self.correlators[n].phases.valid.next = self.valid.val();
            self.correlators[n].phases.data.next = self.phases[n].val();
            self.correlators[n].head.next = self.head.val();
            self.correlators[n].address.next = self.address.val();
            self.correlators[n].symbol.next = self.symbol.val();
            self.correlators[n].reference.next = self.references.data.val();
            self.sums[n + 1].next = self.sums[n].val() + self.correlators[n].energy.val();
        }
        self.total.next = self.sums[self.antennas.index()].val() >> 3;

        if self.step.val() != 255 {
            self.step.next = self.step.val() + 1;
        }
        self.symbol.next = self.symbol.val() + 1;
        self.address.next = self.address.val() + 4;
        if self.symbol.val() == 19 {
            self.symbol.next = 0;
            self.address.next = self.address.val() - self.span.val();
        } else if (self.symbol.val() & 3) == 3 {
            self.address.next = self.address.val() + 132;
        }

        if self.step.val() >= self.first_bin.val()
            && self.step.val() < self.last_step.val()
            && self.symbol.val() >= 6
            && self.symbol.val() < 10
            && self.total.val() >= self.strengths.data.val()
        {
            self.strengths.data.next = self.total.val();
            self.best_step.next = self.step.val();
        }
        self.offsets.address.next = self.best_step.val();
        self.offset.next = self.offsets.data.val();
        self.strengths.valid.next = self.step.val() == self.last_step.val();

        if self.valid.val() {
            self.head.next = self.head.val() + 1;
            self.address.next = self.head.val() - self.span.val();
            self.step.next = 0;
            self.symbol.next = 0;
            self.strengths.data.next = 0;
        }
    }
}
