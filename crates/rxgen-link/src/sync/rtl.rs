use rxgen_hdl::prelude::*;

use super::distance::WordDistance;
use super::format::{PREAMBLE_CHANGES, Preamble, SURE_CHANGES, SyncWord};
use crate::parameter::{Parameter, named};

/// A signal has at most 63 bits, so the longest sync word is compared in two halves.
pub(crate) const HALF_BITS: usize = 32;

/// Finds a sync word: after an alternating preamble, or anywhere in a signal.
///
/// The preamble and the word may begin during a packet, but the word must end after it.
/// Latency: 1 clock, or 2 where bits may be wrong.
#[derive(Module)]
pub struct SyncSearch {
    /// Top bit first, after any inversion.
    pub bits: StreamIn<bool>,
    /// There is a signal, so its bits count.
    pub found: Input<bool>,
    /// A packet is being received.
    pub open: Input<bool>,
    /// At run time: the word's last 32 bits.
    pub word: Option<Input>,
    /// At run time: the word's bits before those.
    pub word_high: Option<Input>,
    /// At run time: how many of its bits may be wrong.
    pub errors: Option<Input>,
    /// High for one clock: the word has ended.
    pub matched: Output<bool>,
    /// A preamble has come, and its sync word is awaited.
    pub hunting: Output<bool>,
    /// High for one clock: a preamble has just become sure, so any before it was false.
    pub renewed: OutputReg<bool>,
    /// The last 32 bits, newest lowest.
    newer: Reg,
    /// The 32 before them.
    older: Reg,
    /// A bit came on the last clock.
    shifted: Reg<bool>,
    distance: Option<WordDistance>,
    /// Its answer for the newest bit is ready.
    counted: Option<Reg<bool>>,
    /// Bits in which the word may still end.
    patience: Reg,
    /// Where the word may stand anywhere: bits in a row that came with a signal, before this one.
    /// The word's first bit need not, since a signal may begin in the middle of a decision.
    heard: Option<Reg>,
    newer_word: Const,
    older_word: Const,
    newer_mask: Const,
    older_mask: Const,
    oldest_place: Const,
    /// A one for each change of bit in a preamble, and in a sure one.
    preamble_mask: Const,
    sure_mask: Const,
    full_patience: Const,
    patience_after_packet: Const,
    enough_heard: Const,
}

impl SyncSearch {
    /// Clocks from the word's last bit to `matched`.
    pub const fn latency(sync: SyncWord) -> usize {
        if sync.errors > 0 { 1 + WordDistance::LATENCY } else { 1 }
    }

    /// With an input for each of these that concerns it.
    pub(crate) fn taking(mut self, parameters: &[Parameter]) -> Self {
        let input = |name| named(parameters, name).map(Parameter::input);
        if let Some(distance) = &mut self.distance {
            distance.allowed = input("sync_errors");
        }
        Self {
            word: input("sync"),
            word_high: input("sync_high"),
            errors: input("sync_errors"),
            ..self
        }
    }

    pub fn new(sync: SyncWord) -> Self {
        let half = unsigned(HALF_BITS);
        let halves = |all: u64| [all, all >> HALF_BITS].map(|x| Const::hex(x as i64 & half.max()));
        let [newer_word, older_word] = halves(sync.word);
        let [newer_mask, older_mask] = halves(sync.mask());
        let is_anywhere = sync.preamble == Preamble::Any;
        Self {
            bits: StreamIn::default(),
            found: Input::default(),
            open: Input::default(),
            word: None,
            word_high: None,
            errors: None,
            matched: Output::default(),
            hunting: Output::default(),
            renewed: OutputReg::default(),
            newer: Reg::new(half),
            older: Reg::new(half),
            shifted: Reg::default(),
            distance: (sync.errors > 0).then(|| WordDistance::new(sync)),
            counted: (sync.errors > 0).then(Reg::default),
            patience: Reg::new(Format::up_to(sync.patience())),
            heard: is_anywhere.then(|| Reg::new(Format::up_to(sync.bits - 2))),
            newer_word,
            older_word,
            newer_mask,
            older_mask,
            oldest_place: Const::count(HALF_BITS - 1),
            preamble_mask: Const::hex(unsigned(PREAMBLE_CHANGES).max()),
            sure_mask: Const::hex(unsigned(SURE_CHANGES).max()),
            full_patience: Const::count(sync.patience()),
            patience_after_packet: Const::count(sync.patience_after_packet()),
            enough_heard: Const::count(sync.bits - 2),
        }
    }
}

impl Logic for SyncSearch {
    #[hdl_gen]
    fn update(&mut self) {
        self.shifted.next = self.bits.valid.val();
        if self.bits.valid.val() {
            self.newer.next = (self.newer.val() << 1) | self.bits.data.val().to_bits();
            self.older.next =
                (self.older.val() << 1) | (self.newer.val() >> self.oldest_place.val());
        }

        // The word.
        let newer_wrong = (self.newer.val() & self.newer_mask.val())
            ^ (if let Some(word) = &self.word { word.val() } else { self.newer_word.val() });
        let older_wrong = (self.older.val() & self.older_mask.val())
            ^ (if let Some(word) = &self.word_high { word.val() } else { self.older_word.val() });
        if let Some(distance) = &mut self.distance {
            distance.wrong[0].next = newer_wrong;
            distance.wrong[1].next = older_wrong;
            if let Some(allowed) = &mut distance.allowed
                && let Some(errors) = &self.errors
            {
                allowed.next = errors.val();
            }
        }
        if let Some(counted) = &mut self.counted {
            counted.next = self.shifted.val();
        }
        let is_word = if let Some(distance) = &self.distance {
            distance.is_close.val()
        } else {
            newer_wrong == 0 && older_wrong == 0
        };
        let is_due =
            if let Some(counted) = &self.counted { counted.val() } else { self.shifted.val() };

        // Whether it counts.
        let (found, open) = (self.found.val(), self.open.val());
        let changes = self.newer.val() ^ (self.newer.val() >> 1);
        let is_preamble = self.heard.is_none()
            && (changes & self.preamble_mask.val()) == self.preamble_mask.val();
        let is_heard = if let Some(heard) = &self.heard {
            heard.val() == self.enough_heard.val()
        } else {
            false
        };
        let is_patient = self.patience.val() != 0;
        let is_expected = found && (is_patient || is_heard);
        self.matched.next = is_due && is_word && !open && is_expected;
        self.hunting.next = self.heard.is_none() && is_patient && !open;
        self.renewed.next = false;
        if is_due {
            if self.matched.val() {
                self.patience.next = 0;
            } else if open && (self.heard.is_some() || is_preamble) {
                self.patience.next = self.patience_after_packet.val();
            } else if found && is_preamble {
                self.patience.next = self.full_patience.val();
                self.renewed.next =
                    (changes & ((self.sure_mask.val() << 1) | 1)) == self.sure_mask.val();
            } else if is_patient {
                self.patience.next = self.patience.val() - 1;
            }
            if let Some(heard) = &mut self.heard {
                if !found && !open {
                    heard.next = 0;
                } else if heard.val() != self.enough_heard.val() {
                    heard.next = heard.val() + 1;
                }
            }
        }
    }
}
