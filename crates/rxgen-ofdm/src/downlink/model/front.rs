//! The model's way from samples to the terms of each frame, and to the sums of the references.

use std::f64::consts::{SQRT_2, TAU};

use num_complex::Complex64;
use rxgen_lte::Numerology;
use rxgen_lte::downlink::{
    BROADCAST_SLOT, FFT_SIZE, FRAME_SAMPLES, FURTHER_PORTS_SYMBOL, SLOT_SAMPLES, SLOTS,
    SUBCARRIERS, broadcast_pairs, ports_of_pair, reference_symbols,
};
use rxgen_lte::sequences::{REFERENCE_SPACING, cell_references, centred, first_reference};
use rxgen_receiver::Drive;

use crate::downlink::inputs::{CellInput, MOST_FRAMES, OFFSET_BITS, QUANTITIES};
use crate::downlink::{
    BLANKED_QUARTERS, BLOCK, SMOOTHING_BITS, SMOOTHING_REACH, TERM_SIZE, UNPAIRED_WEIGHT,
};

/// The share of each sample that goes into the estimate of DC.
const DC_SHARE: f64 = 1.0 / 512.0;

type Row = [Complex64; SUBCARRIERS];

/// What an estimate's channels add up to.
#[derive(Clone, Copy, Default)]
pub struct Sums {
    pub energy: f64,
    pub over_slot: Complex64,
    pub within_slot: Complex64,
    pub channels: usize,
    pub frames: usize,
}

/// A frame that has been gone through.
pub struct Closed {
    /// Their points have unit power, and zeros fill the block up.
    pub terms: Vec<Complex64>,
    /// Their summed size before that.
    pub size: f64,
    /// Its first sample.
    pub began: i64,
    /// If it ends an estimate.
    pub sums: Option<Sums>,
}

pub struct Front {
    numerology: Numerology,
    inputs: [usize; QUANTITIES.len()],
    dc: Complex64,
    turns: f64,
    count: i64,
    /// The derotated samples of this frame. None before the first mark.
    frame: Option<Vec<Complex64>>,
    sums: Sums,
}

impl Front {
    pub fn new(numerology: Numerology) -> Self {
        let (inputs, sums) = (Default::default(), Sums::default());
        Self { numerology, inputs, dc: Complex64::ZERO, turns: 0.0, count: 0, frame: None, sums }
    }

    pub fn drive(&mut self, Drive { control, value }: Drive) {
        self.inputs[control] = value as usize;
    }

    pub fn input(&self, input: CellInput) -> usize {
        self.inputs[input as usize]
    }

    pub fn ports(&self) -> usize {
        1 << self.input(CellInput::Ports).max(1).ilog2()
    }

    /// The coarse offset, in turns for each sample.
    fn offset(&self) -> f64 {
        self.input(CellInput::CoarseOffset) as f64 / f64::from(1 << OFFSET_BITS)
    }

    /// The next sample is the first of a frame.
    pub fn mark(&mut self) {
        self.frame = Some(Vec::new());
    }

    /// Takes a sample in counts. A frame closes once its last references are in.
    pub fn step(&mut self, sample: Complex64) -> Option<Closed> {
        let centred = sample - self.dc;
        let derotated = centred * Complex64::cis(-TAU * self.turns);
        self.dc += DC_SHARE * centred;
        (self.turns, self.count) = ((self.turns + self.offset()).fract(), self.count + 1);
        let frame = self.frame.as_mut()?;
        if frame.len() == FRAME_SAMPLES {
            frame.clear();
        }
        frame.push(derotated);
        let last = self.numerology.body(reference_symbols(self.numerology)[1]);
        let length = frame.len();
        (length == FRAME_SAMPLES - SLOT_SAMPLES + last + FFT_SIZE).then(|| self.close(length))
    }

    fn row(&self, slot: usize, symbol: usize) -> Row {
        let start = (slot * SLOT_SAMPLES + self.numerology.body(symbol)) as f64;
        let spectrum = self
            .frame
            .as_ref()
            .and_then(|frame| self.numerology.demodulate(frame, start, 0.0, 0.0));
        let (size, scale) = (FFT_SIZE as f64, 2.0 / (FFT_SIZE as f64).sqrt());
        std::array::from_fn(|place| {
            let number = centred(place, SUBCARRIERS);
            let from_dc =
                (number as f64 + (self.offset() + 0.5) * size).rem_euclid(size) - size / 2.0;
            let is_used = 4.0 * from_dc.abs() >= BLANKED_QUARTERS as f64;
            spectrum
                .as_ref()
                .filter(|_| is_used)
                .map_or(Complex64::ZERO, |spectrum| scale * spectrum.at(number))
        })
    }

    fn channel(&self, row: &Row, port: usize, when: (usize, usize)) -> Row {
        let id = self.input(CellInput::Id);
        let places = (first_reference(id, port, when)..).step_by(REFERENCE_SPACING);
        let mut channel = [Complex64::ZERO; SUBCARRIERS];
        for (place, value) in places.zip(cell_references(id, when, self.numerology.extended_prefix))
        {
            let measured = row[place] * value.conj() * SQRT_2 / f64::from(1 << SMOOTHING_BITS);
            for (other, sum) in channel.iter_mut().enumerate() {
                *sum += measured * SMOOTHING_REACH.saturating_sub(other.abs_diff(place)) as f64;
            }
        }
        channel
    }

    fn add_references(&mut self) {
        let against = |earlier: &Row, later: &Row| -> Complex64 {
            let places = (REFERENCE_SPACING / 2..SUBCARRIERS).step_by(REFERENCE_SPACING);
            places.map(|place| earlier[place].conj() * later[place]).sum()
        };
        let skipped = self.input(CellInput::SkippedSubframes) & !1;
        let mut previous: Vec<[Row; 2]> = Vec::new();
        for slot in 0..SLOTS {
            let ports = if skipped >> (slot / 2) & 1 == 1 { 0 } else { self.ports().min(2) };
            let rows =
                reference_symbols(self.numerology).map(|symbol| (symbol, self.row(slot, symbol)));
            let of_port = |port| {
                rows.each_ref().map(|(symbol, row)| self.channel(row, port, (slot, *symbol)))
            };
            let channels: Vec<[Row; 2]> = (0..ports).map(of_port).collect();
            for [first, second] in &channels {
                self.sums.energy += (against(first, first) + against(second, second)).re;
                self.sums.within_slot += against(first, second);
                self.sums.channels += 2 * if previous.is_empty() { UNPAIRED_WEIGHT } else { 1 };
            }
            let pairs = previous.iter().flatten().zip(channels.iter().flatten());
            self.sums.over_slot +=
                pairs.map(|(earlier, later)| against(earlier, later)).sum::<Complex64>();
            previous = channels;
        }
    }

    /// The terms of one symbol of the broadcast channel. Ports 0 and 1 are measured in symbol `reference`.
    fn terms(&self, symbol: usize, reference: usize) -> Vec<Complex64> {
        let (row, ports) = (self.row(BROADCAST_SLOT, symbol), self.ports());
        let channels = [reference, reference, FURTHER_PORTS_SYMBOL, FURTHER_PORTS_SYMBOL]
            .into_iter()
            .enumerate();
        let channels: Vec<Row> = channels
            .map(|(port, symbol)| {
                self.channel(&self.row(BROADCAST_SLOT, symbol), port, (BROADCAST_SLOT, symbol))
            })
            .collect();
        let mut terms = Vec::new();
        let pairs = broadcast_pairs(self.input(CellInput::Id), symbol, self.numerology);
        for (pair, [a, b]) in pairs.into_iter().enumerate() {
            let [first, second] = ports_of_pair(ports, pair).map(|port| &channels[port]);
            for (own, other, sign) in [(a, b, 1.0), (b, a, -1.0)] {
                let both = [first[own].conj() * row[own], sign * second[other] * row[other].conj()];
                terms.extend(match (ports, symbol) {
                    (1, _) => vec![both[0]],
                    // The second port is measured a symbol later, so its term is the one that turns.
                    (_, 0) => vec![both[1], both[0]],
                    _ => both.to_vec(),
                });
            }
        }
        // A symbol before its references has turned the other way.
        if symbol < reference {
            terms.iter_mut().for_each(|term| *term = term.conj());
        }
        terms
    }

    fn close(&mut self, length: usize) -> Closed {
        self.add_references();
        let second = reference_symbols(self.numerology)[1];
        let other =
            if self.ports() == 4 { self.terms(0, 0) } else { self.terms(second - 1, second) };
        let mut terms = [self.terms(FURTHER_PORTS_SYMBOL, 0), other].concat();
        let size: f64 = terms.iter().map(Complex64::l1_norm).sum();
        // Under one count in all, fixed point has nothing left.
        terms.iter_mut().for_each(|term| *term *= if size < 1.0 { 0.0 } else { TERM_SIZE / size });
        terms.resize(BLOCK, Complex64::ZERO);
        self.sums.frames += 1;
        let is_last = self.sums.frames >= self.input(CellInput::FrameCount).min(MOST_FRAMES);
        let sums = is_last.then(|| std::mem::take(&mut self.sums));
        Closed { terms, size, began: self.count - length as i64, sums }
    }
}
