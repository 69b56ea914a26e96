use rxgen_dsp::PhasorTable;
use rxgen_hdl::prelude::*;

/// One antenna's part of the pilot search: sums each pilot's phasors, and takes a 4-point DFT
/// across the five sums.
#[derive(Module)]
pub struct Correlator {
    /// In 1/16 of a turn.
    pub phases: StreamIn,
    pub head: Input,
    /// Of the pilot symbol to read.
    pub address: Input,
    /// Which of the 20 that is.
    pub symbol: Input,
    /// The phase to remove from it, one clock later, in 1/32 of a turn.
    pub reference: Input,
    /// Half the energy of bin k of the DFT, 9 clocks after symbol 16 + k.
    pub energy: OutputReg,
    history: Ram,
    phasors: PhasorTable,
    partial: Reg<Iq>,
    pilot: Reg<Iq>,
    /// The four sums, which take turns at one adder.
    bins: Vec<Reg<Iq>>,
    turned: Wire<Iq>,
    squares: Vec<Reg>,
}

impl Default for Correlator {
    fn default() -> Self {
        Self {
            phases: StreamIn::new(unsigned(4)),
            head: Input::new(unsigned(10)),
            address: Input::new(unsigned(10)),
            symbol: Input::new(unsigned(5)),
            reference: Input::new(unsigned(5)),
            energy: OutputReg::data(unsigned(14)),
            history: Ram::new(10, unsigned(4)),
            phasors: PhasorTable::new(5, &[7.0], 0.0),
            partial: Reg::data(signed(6)),
            pilot: Reg::data(signed(6)),
            bins: several(4, || Reg::data(signed(9))),
            turned: Wire::new(signed(9)),
            squares: several(2, || Reg::data(unsigned(15))),
        }
    }
}

impl Logic for Correlator {
    #[hdl_gen]
    fn update(&mut self) {
        self.history.write_enable.next = self.phases.valid.val();
        self.history.write_address.next = self.head.val();
        self.history.write_data.next = self.phases.data.val();
        self.history.read_enable.next = !self.phases.valid.val();
        self.history.read_address.next = self.address.val();
        self.phasors.size.next = 0;
        self.phasors.angle.next = (self.history.read_data.val() << 1) - self.reference.val();

        // A symbol's phasor comes 2 clocks after its address, and its pilot's sum 4 after that.
        self.partial.next = self.partial.val() + self.phasors.phasor.val();
        if (self.symbol.val() & 3) == 1 {
            self.pilot.next = self.partial.val() + self.phasors.phasor.val();
            self.partial.next = ZERO;
        }
        // Horner's rule: bin k turns by k quarters before each pilot is added.
        match self.symbol.val() & 3 {
            2 => self.turned.next = self.bins[0].val(),
            3 => self.turned.next = J * self.bins[0].val(),
            0 => self.turned.next = -self.bins[0].val(),
            _ => self.turned.next = -(J * self.bins[0].val()),
        }
        if self.symbol.val() >= 6 && self.symbol.val() < 10 {
            self.turned.next = ZERO;
        }
        for n in 0..3 {
            self.bins[n].next = self.bins[n + 1].val();
        }
        self.bins[3].next = self.turned.val() + self.pilot.val();
        self.squares[0].next = self.bins[3].iq().re * self.bins[3].iq().re;
        self.squares[1].next = self.bins[3].iq().im * self.bins[3].iq().im;
        // The shifts keep Yosys from merging two multipliers and their adder, which it does wrongly.
        self.energy.next = (self.squares[0].val() >> 1) + (self.squares[1].val() >> 1);
    }
}
