use std::f64::consts::TAU;

use rxgen_hdl::prelude::*;

use super::formats::{CLOCKS_PER_STEP, COARSE_ANGLE};
use crate::standard::ADDRESS_BITS;

/// Terms on each clock.
const LANES: usize = ADDRESS_BITS / CLOCKS_PER_STEP;
/// Angles come twice a bit.
const STEPS_PER_BIT: usize = 2;
/// Of each term, before its parts are rounded.
const AMPLITUDE: f64 = 5.2;
/// Clocks from a word's address to its terms' sum: the RAM's register, `terms` and `subtotal`.
const TO_SUBTOTAL: usize = 3;

/// Correlates the turns over two bits with those of an access address.
///
/// Two equal bits make half a turn and two that differ make none, whatever the phase. Each turn
/// becomes a phasor, so the sum's angle is the turn that the carrier's offset adds to two bits.
///
/// Angles come 8 clocks apart, two for each bit. Latency: 12 clocks.
#[derive(Module)]
pub struct AddressCorrelator {
    /// The signal's phase. The whole range is one turn.
    pub angles: StreamIn,
    /// The address to find, with its first bit on the air lowest.
    pub access_address: Input,
    /// None comes before a whole address has since reset. It does not hold.
    pub sums: StreamOut<Iq>,
    /// The latest angles and the turns between them, newest lowest.
    recent_angles: Reg,
    recent_turns: Reg,
    turn: Wire,
    /// Each word holds the turns of four bits, the newest lowest.
    words: Ram,
    head: Reg,
    /// Which four bits of the address are read.
    group: Reg,
    /// Bit n: an angle came n + 1 clocks ago.
    stage: Reg,
    is_primed: Reg<bool>,
    /// With a word: which of its bits repeat the one before, the oldest lowest.
    repeats: Reg,
    terms: Vec<Reg<Iq>>,
    subtotal: Reg<Iq>,
    phasors: Table<Iq>,
    first_subtotal: Const,
    last_subtotal: Const,
}

impl AddressCorrelator {
    /// Clocks from an angle to the sum that ends with it.
    pub const LATENCY: usize = CLOCKS_PER_STEP + TO_SUBTOTAL + 1;
    pub const SUM: Format = signed(9);
    /// The size of a perfect match, on average over its angles.
    pub const FULL_SCALE: f64 = 5.36 * ADDRESS_BITS as f64;
}

impl Default for AddressCorrelator {
    fn default() -> Self {
        let (angle_bits, term) = (COARSE_ANGLE.bits(), Format::symmetric(AMPLITUDE as i64));
        let address = Format::up_to(ADDRESS_BITS * STEPS_PER_BIT - 1);
        let phasor = |angle: i32| {
            let (sin, cos) = (TAU * f64::from(angle) / f64::from(1 << angle_bits)).sin_cos();
            Iq::new((AMPLITUDE * cos).round() as i64, (AMPLITUDE * sin).round() as i64)
        };
        Self {
            angles: StreamIn::new(COARSE_ANGLE),
            access_address: Input::new(unsigned(ADDRESS_BITS)),
            sums: StreamOut::new(Self::SUM),
            recent_angles: Reg::data(unsigned(2 * STEPS_PER_BIT * angle_bits)),
            recent_turns: Reg::data(unsigned((LANES - 1) * STEPS_PER_BIT * angle_bits)),
            turn: Wire::new(unsigned(angle_bits)),
            words: Ram::new(address.bits(), unsigned(LANES * angle_bits)),
            head: Reg::new(address),
            group: Reg::new(Format::up_to(CLOCKS_PER_STEP - 1)),
            stage: Reg::new(unsigned(Self::LATENCY - 1)),
            is_primed: Reg::default(),
            repeats: Reg::data(unsigned(LANES)),
            terms: several(LANES, || Reg::data(term)),
            subtotal: Reg::data(Format::symmetric(LANES as i64 * AMPLITUDE as i64)),
            phasors: Table::new((0..1 << angle_bits).map(phasor)),
            first_subtotal: Const::count(TO_SUBTOTAL),
            last_subtotal: Const::count(Self::LATENCY - 2),
        }
    }
}

impl Logic for AddressCorrelator {
    #[hdl_gen]
    fn update(&mut self) {
        // An angle has 4 bits, so the turn of a bit ago lies 4 bits up, and each further bit adds 8.
        let (is_new, turns) = (self.angles.valid.val(), self.recent_turns.val());
        self.turn.next = self.angles.data.val() - (self.recent_angles.val() >> 12);
        self.words.write_enable.next = is_new;
        self.words.write_address.next = self.head.val();
        self.words.write_data.next =
            self.turn.val() | (turns & 0xf0) | ((turns >> 4) & 0xf00) | ((turns >> 8) & 0xf000);
        self.stage.next = (self.stage.val() << 1) | is_new.to_bits();
        self.group.next = self.group.val() + 1;
        if is_new {
            self.recent_angles.next =
                (self.recent_angles.val() << 4) | (self.angles.data.val() & 0xf);
            self.recent_turns.next = (turns << 4) | self.turn.val();
            self.head.next = self.head.val() + 1;
            self.group.next = 0;
            if self.head.val() == 63 {
                self.is_primed.next = true;
            }
        }

        // Groups are 8 words apart, oldest first, and the last is just behind the head.
        self.words.read_enable.next = true;
        self.words.read_address.next = self.head.val() + ((self.group.val() << 3) | 7);
        // The preamble's last bit differs from the address's first.
        let address = self.access_address.val();
        self.repeats.next = (!(address ^ (address << 1)) & !1) >> (self.group.val() << 2);
        for n in 0..self.terms.len() {
            let half_turn = self.repeats.val().get_bit(3 - n as i64).to_bits() << 3;
            let angle = ((self.words.read_data.val() >> (4 * n as i64)) & 0xf) ^ half_turn;
            self.terms[n].next = self.phasors.at(angle);
        }
        self.subtotal.next = (self.terms[0].val() + self.terms[1].val())
            + (self.terms[2].val() + self.terms[3].val());

        self.sums.data.next = self.sums.data.val() + self.subtotal.val();
        if self.stage.val().get_bit(self.first_subtotal.val()) {
            self.sums.data.next = self.subtotal.val();
        }
        self.sums.valid.next =
            self.stage.val().get_bit(self.last_subtotal.val()) && self.is_primed.val();
    }
}
