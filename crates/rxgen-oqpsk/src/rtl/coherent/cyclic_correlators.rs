use rxgen_dsp::MacShape;
use rxgen_hdl::prelude::*;

use crate::method::CYCLIC_CORRELATORS;
use crate::rtl::formats::FILTERED;
use crate::standard::{CHIPS, SAMPLES_PER_CHIP, SAMPLES_PER_SYMBOL, chip};

const LANES: usize = 2;
/// Chips in a correlation, and the samples that they last.
const RUN: usize = CHIPS / CYCLIC_CORRELATORS;
const RUN_SAMPLES: usize = RUN * SAMPLES_PER_CHIP;
/// A quarter of the sum of two chips.
const PAIR: Format = signed(FILTERED.bits() - 1);
/// Two chips can be signed in four ways.
const SIGNS: Format = unsigned(2);
/// Each store holds two symbols of pairs.
const AGE: Format = Format::up_to(2 * SAMPLES_PER_SYMBOL - 1);

/// Partial correlations of 4 chips with the preamble: the 8 of a symbol, and the one before them.
///
/// Each is a pair of even chips plus a pair of odd ones. Every pair is added once, with each choice of
/// signs, and stored; so a correlation is two reads and one sum. They leave oldest first, two on each of
/// five clocks, and the tenth is zero. Their real and imaginary parts are exchanged, which makes up for
/// that order in an accumulator that expects the newest first.
///
/// Samples come at least 6 clocks apart, and hold for 5. Latency to the first beat: 3 clocks.
#[derive(Module)]
pub struct CyclicCorrelators {
    /// From the chip filter. Signed, 5 bits.
    pub samples: StreamIn<Iq>,
    /// High during each beat.
    pub valid: OutputReg<bool>,
    /// Counts from 0.
    pub beat: OutputReg,
    /// A quarter of each correlation, to within one.
    pub partials: Vec<OutputReg<Iq>>,
    /// Counts samples.
    head: Reg,
    /// Each clock of a sample's work reads one beat, and all but the last write one choice of signs.
    working: Reg<bool>,
    count: Reg,
    fetched: Reg<bool>,
    fetched_beat: Reg,
    /// Gives the sample of two chips ago.
    recent: Ram<Iq>,
    /// For each lane, the even and then the odd pairs. Each is rounded down, and stands for itself plus
    /// a half: so inverting its bits negates it.
    stores: Vec<Ram<Iq>>,
    /// For each store: the age in samples of the pair that its first beat takes, and each beat's signs.
    first_ages: Vec<Const>,
    signs: Vec<Table>,
    /// Each beat takes pairs that are 2^STRIDE_BITS samples newer.
    stride_bits: Const,
    age_bits: Const,
    age_mask: Const,
    pair_spacing: Const,
    last_beat: Const,
}

impl CyclicCorrelators {
    /// Clocks from a sample to its first beat: to start, to read, and to add.
    pub const LATENCY: usize = 3;
    /// What an accumulator of these correlations must be.
    pub const SHAPE: MacShape = MacShape {
        input: signed(PAIR.bits() + 1),
        dropped_bits: 0,
        operand_bits: PAIR.bits(),
        lanes: LANES,
        beats: (CYCLIC_CORRELATORS + 1).div_ceil(LANES),
    };
}

impl Default for CyclicCorrelators {
    fn default() -> Self {
        let (beats, pair_spacing) = (Self::SHAPE.beats, 2 * SAMPLES_PER_CHIP);
        let lane_and_parity = |store: usize| (store / 2, store % 2);
        let first_age = |(lane, parity): (usize, usize)| {
            Const::count(SAMPLES_PER_SYMBOL - lane * RUN_SAMPLES + (1 - parity) * SAMPLES_PER_CHIP)
        };
        // The upper bit negates the pair, and the lower its older chip. The first run ends a symbol.
        let signs = |(lane, parity): (usize, usize)| {
            Table::new((0..beats).map(|beat| {
                let first = (CHIPS - RUN + (beat * LANES + lane) * RUN + parity) % CHIPS;
                let (older, newer) = (chip(0, first), chip(0, first + 2));
                i64::from(!newer) << 1 | i64::from(older != newer)
            }))
        };
        let (beat, stores) = (Format::up_to(beats - 1), || (0..2 * LANES).map(lane_and_parity));
        Self {
            samples: StreamIn::new(FILTERED),
            valid: OutputReg::default(),
            beat: OutputReg::data(beat),
            partials: several(LANES, || OutputReg::data(Self::SHAPE.input)),
            head: Reg::new(AGE),
            working: Reg::default(),
            count: Reg::data(beat),
            fetched: Reg::default(),
            fetched_beat: Reg::data(beat),
            recent: Ram::new(Format::up_to(2 * pair_spacing - 1).bits(), FILTERED),
            stores: several(2 * LANES, || Ram::new(SIGNS.bits() + AGE.bits(), PAIR)),
            first_ages: stores().map(first_age).collect(),
            signs: stores().map(signs).collect(),
            stride_bits: Const::count((LANES * RUN_SAMPLES).ilog2() as usize),
            age_bits: Const::count(AGE.bits()),
            age_mask: Const::hex(AGE.max()),
            pair_spacing: Const::count(pair_spacing),
            last_beat: Const::count(beats - 1),
        }
    }
}

impl Logic for CyclicCorrelators {
    #[hdl_gen]
    fn update(&mut self) {
        let (head, count, sample) = (self.head.val(), self.count.val(), self.samples.data.val());
        let is_last = count == self.last_beat.val();
        let writing = self.working.val() && !is_last;
        self.working.next = self.samples.valid.val() || writing;
        self.count.next = if writing { count + 1 } else { 0 };
        if self.working.val() && is_last {
            self.head.next = head + 1;
        }

        // This clock's pair.
        self.recent.write_enable.next = writing;
        self.recent.write_address.next = head;
        self.recent.write_data.next = sample;
        self.recent.read_enable.next = true;
        self.recent.read_address.next = head ^ self.pair_spacing.val();
        let older = self.recent.read_data.val();
        let (flip_older, flip_pair) = (-(count & 1), -((count >> 1) & 1));
        let re = ((sample.re + (older.re ^ flip_older)) >> 2) ^ flip_pair;
        let im = ((sample.im + (older.im ^ flip_older)) >> 2) ^ flip_pair;

        // Each store is written ahead by its first age, so that all are read at one place.
        let (age_bits, age_mask) = (self.age_bits.val(), self.age_mask.val());
        let place = (head + (count << self.stride_bits.val())) & age_mask;
        for n in 0..self.stores.len() {
            self.stores[n].write_enable.next = writing;
            self.stores[n].write_address.next =
                (count << age_bits) | ((head + self.first_ages[n].val()) & age_mask);
            // The parts are exchanged, after an odd pair has been turned by -j.
            self.stores[n].write_data.next = if n % 2 == 0 { im + J * re } else { !re + J * im };
            self.stores[n].read_enable.next = true;
            self.stores[n].read_address.next = (self.signs[n].at(count) << age_bits) | place;
        }
        self.fetched.next = self.working.val();
        self.fetched_beat.next = count;

        for lane in 0..self.partials.len() {
            self.partials[lane].next = self.stores[2 * lane].read_data.val()
                + self.stores[2 * lane + 1].read_data.val()
                + (1 + J);
        }
        if self.fetched_beat.val() == self.last_beat.val() {
            self.partials[1].next = ZERO;
        }
        self.valid.next = self.fetched.val();
        self.beat.next = self.fetched_beat.val();
    }
}
