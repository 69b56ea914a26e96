//! The models of a front end and a receiver for each channel.

use std::collections::VecDeque;

use num_complex::Complex64;
use rxgen_front_end::Plan;
use rxgen_front_end::model::{FrontEnd, Stage};

use crate::core::Core;
use crate::engine::Model;
use crate::event::{Event, Frame};
use crate::further::Drive;

/// In the ADC's samples.
const LONGEST_BLOCK: usize = 1 << 16;

struct Channel {
    /// One for each antenna.
    front_ends: Vec<FrontEnd>,
    receiver: Box<dyn Model>,
    /// The receiver's samples that have a strobe, and how many it has had.
    strobes: VecDeque<u64>,
    fed: u64,
}

pub struct BankModel {
    channels: Vec<Channel>,
    /// For each antenna: the ADC's samples that wait for a whole block.
    waiting: Vec<Vec<Complex64>>,
    antenna: usize,
    instants: u64,
    block_instants: usize,
    ratio: f64,
    /// One count of the ADC, in counts of the 16-bit input.
    step: f64,
    takes_side: bool,
}

impl BankModel {
    /// The front ends work on at most this many of the receiver's samples at a time.
    pub const BLOCK_SAMPLES: usize = 16;

    pub fn new(bare: &dyn Core, plan: &Plan) -> Self {
        let inlet = bare.inlet();
        let channel = |channel: usize| Channel {
            front_ends: (0..inlet.antennas).map(|_| FrontEnd::new(&plan.stages(channel))).collect(),
            receiver: bare.of_channel(channel).as_deref().unwrap_or(bare).model(),
            strobes: VecDeque::new(),
            fed: 0,
        };
        Self {
            channels: (0..plan.request.tunes_hz.len()).map(channel).collect(),
            waiting: vec![Vec::new(); inlet.antennas],
            antenna: 0,
            instants: 0,
            block_instants: LONGEST_BLOCK.min((Self::BLOCK_SAMPLES as f64 * plan.ratio()) as usize),
            ratio: plan.ratio(),
            step: f64::from(1 << (16 - plan.request.input_bits)),
            takes_side: inlet.side_bits > 0,
        }
    }

    fn run_block(&mut self, events: &mut Vec<Event>) {
        for (place, channel) in self.channels.iter_mut().enumerate() {
            let (mut blocks, mut own) = (self.waiting.clone(), Vec::new());
            channel
                .front_ends
                .iter_mut()
                .zip(&mut blocks)
                .for_each(|(each, block)| each.process(block));
            for n in 0..blocks[0].len() {
                if self.takes_side {
                    let is_due = channel.strobes.front().is_some_and(|&at| at <= channel.fed);
                    channel.strobes.drain(..usize::from(is_due));
                    channel.receiver.side(is_due.into());
                }
                blocks.iter().for_each(|block| channel.receiver.step(block[n], &mut own));
                channel.fed += 1;
            }
            events.extend(own.into_iter().filter_map(|event| match event {
                Event::Frame(frame) => {
                    let sample = (frame.sample as f64 * self.ratio).round() as i64;
                    Some(Event::Frame(Frame { sample, channel: place, ..frame }))
                }
                Event::Track(_) if place > 0 => None,
                other => Some(other),
            }));
        }
        self.waiting.iter_mut().for_each(Vec::clear);
    }
}

impl Model for BankModel {
    fn step(&mut self, sample: Complex64, events: &mut Vec<Event>) {
        let counts = sample / self.step;
        self.waiting[self.antenna].push(Complex64::new(counts.re.floor(), counts.im.floor()));
        self.antenna += 1;
        if self.antenna == self.waiting.len() {
            (self.antenna, self.instants) = (0, self.instants + 1);
            if self.waiting[0].len() >= self.block_instants {
                self.run_block(events);
            }
        }
    }

    fn side(&mut self, word: u32) {
        let at = (self.instants as f64 / self.ratio).round() as u64;
        for channel in self.channels.iter_mut().filter(|_| word != 0) {
            if channel.strobes.back() != Some(&at) {
                channel.strobes.push_back(at);
            }
        }
    }

    fn drive(&mut self, drive: Drive) {
        self.channels.iter_mut().for_each(|channel| channel.receiver.drive(drive));
    }
}
