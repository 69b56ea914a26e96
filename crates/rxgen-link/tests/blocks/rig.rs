//! Drives any deframer, and holds it to the convention. Bits are written as text, such as "0110".

use crc::{CRC_16_IBM_SDLC, Crc};
use rxgen_hdl::Module;
use rxgen_link::ais::AisDeframer;
use rxgen_link::ccsds::CcsdsDeframer;
use rxgen_link::g3ruh::G3ruhDeframer;
use rxgen_link::hdlc::HdlcDeframer;
use rxgen_link::packet::PacketDeframer;
use rxgen_link::{Deframer, Framing, Reader, Signal};
use rxgen_testkit::Bench;

pub const FLAG: &str = "01111110";
/// Ends whatever HDLC frame is open.
pub const ABORT: &str = "1111111";

pub trait Framer: Module {
    fn offer(&mut self, bit: Option<bool>);
    fn is_starting(&self) -> bool;
    /// This clock's byte, with `last` and `failed`.
    fn byte(&self) -> Option<(u8, bool, bool)>;
}

macro_rules! framers {
    ($($block:ty),*) => {$(
        impl Framer for $block {
            fn offer(&mut self, bit: Option<bool>) {
                self.bits.offer(bit);
            }

            fn is_starting(&self) -> bool {
                self.frame.start.val()
            }

            fn byte(&self) -> Option<(u8, bool, bool)> {
                let frame = &self.frame;
                frame.bytes.peek().map(|byte| (byte as u8, frame.last.val(), frame.failed.val()))
            }
        }
    )*};
}

framers!(AisDeframer, CcsdsDeframer, Deframer, G3ruhDeframer, HdlcDeframer, PacketDeframer);

/// What a deframer promises, in clocks.
#[derive(Clone, Copy)]
pub struct Timing {
    pub spacing: usize,
    pub start_latency: usize,
    pub latency: usize,
}

pub struct Rig<M> {
    pub block: Bench<M>,
    timing: Timing,
    /// The place of the bit that raised the last `start`.
    pub started_at: usize,
}

impl<M: Framer> Rig<M> {
    pub fn new(block: M, timing: Timing) -> Self {
        Self { block: Bench::new(block), timing, started_at: 0 }
    }

    /// The frames in `bits`, each with whether it failed. None may be left open.
    pub fn frames(&mut self, bits: &str) -> Vec<(Vec<u8>, bool)> {
        self.frames_with(bits, |_, _| ())
    }

    /// `setup` can change the other inputs before the bit at each place.
    pub fn frames_with(
        &mut self,
        bits: &str,
        setup: impl Fn(&mut M, usize),
    ) -> Vec<(Vec<u8>, bool)> {
        let (mut frames, mut open) = (Vec::new(), None);
        for (place, bit) in bits.chars().enumerate() {
            setup(&mut self.block, place);
            let gap = if place % 7 == 3 { place % 5 } else { 0 };
            for clock in 1..=self.timing.spacing + gap {
                self.block.offer((clock == 1).then_some(bit == '1'));
                self.block.clock();
                if let Some((byte, last, failed)) = self.block.byte() {
                    let bytes: &mut Vec<u8> = open.as_mut().expect("a start comes first");
                    bytes.push(byte);
                    assert!(if last {
                        clock == self.timing.latency
                    } else {
                        clock <= self.timing.latency
                    });
                    frames.extend(open.take_if(|_| last).map(|bytes| (bytes, failed)));
                }
                if self.block.is_starting() {
                    assert_eq!(
                        (clock, open.replace(Vec::new())),
                        (self.timing.start_latency, None)
                    );
                    self.started_at = place;
                }
            }
        }
        assert_eq!(open, None);
        frames
    }
}

pub fn text(bits: impl IntoIterator<Item = bool>) -> String {
    bits.into_iter().map(|bit| if bit { '1' } else { '0' }).collect()
}

/// Top bit first.
pub fn binary(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:08b}")).collect()
}

/// With its FCS.
pub fn sealed(body: &[u8]) -> Vec<u8> {
    [body, &Crc::<u16>::new(&CRC_16_IBM_SDLC).checksum(body).to_le_bytes()].concat()
}

/// Low bit first, with a zero after each five ones.
pub fn stuffed(bytes: &[u8]) -> String {
    let reversed: Vec<u8> = bytes.iter().map(|byte| byte.reverse_bits()).collect();
    binary(&reversed).replace("11111", "111110")
}

/// Each level is the parity of the zeros so far, or its inverse.
pub fn nrzi(bits: &str, inverted: bool) -> String {
    text((1..=bits.len()).map(|end| (bits[..end].matches('0').count() % 2 == 1) ^ inverted))
}

/// A framing's RTL and its model, which must agree at every bit.
pub struct Both {
    pub rig: Rig<Deframer>,
    reader: Box<dyn Reader<usize>>,
    framing: Framing,
    /// For each of the last frames: the place of its sync word's last bit.
    pub opened_at: Vec<usize>,
}

impl Both {
    /// Bits with no signal, which end any packet and any hunt.
    const TAIL: usize = 100;

    pub fn new(framing: Framing) -> Self {
        let timing = Timing {
            spacing: PacketDeframer::SPACING,
            start_latency: PacketDeframer::START_LATENCY,
            latency: PacketDeframer::LATENCY,
        };
        let rig = Rig::new(Deframer::new(framing), timing);
        Self { rig, reader: framing.reader(), framing, opened_at: Vec::new() }
    }

    /// The frames in a signal that ends with these bits, each with whether it failed.
    pub fn frames(&mut self, bits: &str) -> Vec<(Vec<u8>, bool)> {
        self.frames_with(bits, |_| Signal { found: true, faded: false })
    }

    pub fn frames_with(
        &mut self,
        bits: &str,
        signal: impl Fn(usize) -> Signal,
    ) -> Vec<(Vec<u8>, bool)> {
        let gone = Signal { found: false, faded: true };
        let signal = |place: usize| if place < bits.len() { signal(place) } else { gone };
        let (bits, mut read, mut states) =
            (bits.to_owned() + &"0".repeat(Self::TAIL), vec![], vec![]);
        self.opened_at.clear();
        for (place, bit) in bits.char_indices() {
            states.push((self.reader.is_locked(), self.reader.is_hunting()));
            if let Some(frame) = self.reader.push(bit == '1', signal(place), place) {
                self.opened_at.push(frame.header);
                read.push((frame.bytes, !frame.ok));
            }
        }
        let framing = self.framing;
        let frames = self.rig.frames_with(&bits, |block, place| {
            let state = (block.locked.val(), block.hunting.val());
            assert_eq!(state, states[place], "{framing:?} before bit {place}");
            (block.found.next, block.faded.next) = (signal(place).found, signal(place).faded);
        });
        assert_eq!(frames, read, "{framing:?}");
        if let Some(opened_at) = self.opened_at.last()
            && Deframer::has_steady_start(framing)
        {
            assert_eq!(self.rig.started_at, opened_at + Deframer::start_lag_bits(framing));
        }
        frames
    }
}
