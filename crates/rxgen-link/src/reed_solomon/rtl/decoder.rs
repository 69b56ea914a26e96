use rxgen_hdl::prelude::*;

use super::error_search::ErrorSearch;
use super::galois::LinearMap;
use super::key_equation::KeyEquation;
use super::store::BlockStore;
use super::syndromes::Syndromes;
use super::{BYTE, PLACE};
use crate::reed_solomon::code::{DEEPEST, MOST_ERRORS, PARITY, ReedSolomon};

/// Clocks for each correction: to fetch it, to read the byte, to write that, and to wait for the memory.
const CORRECTION_CLOCKS: usize = 4;
/// For each word: from one stage's end to the next's start. For a block: from the memory to `data`.
const WORD_CLOCKS: usize = 3;
const OUTPUT_CLOCKS: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, State)]
enum Job {
    Idle,
    Searching,
    Fetching,
    Reading,
    Amending,
    Sending,
}

/// Reed-Solomon decoder for the (255, 223) code of CCSDS, with shortening and interleaving.
///
/// It corrects up to 16 bytes in each word, and leaves a word with more as it came. A block has 33 to
/// 255 bytes for each word; fewer than 255 shorten the code. The next block may arrive while one is
/// decoded, and may end once `busy` has fallen.
///
/// Latency from `last` to the last byte of data: for each word, at most 4,100 clocks and 52 for each of
/// its bytes.
#[derive(Module)]
pub struct ReedSolomonDecoder {
    /// A block: data, then parity. Byte n belongs to word n mod depth.
    pub bytes: StreamIn,
    /// High for one clock, with or after a block's last byte, and 2 clocks before the next block.
    pub last: Input<bool>,
    /// High for one clock: forgets the bytes since the last block.
    pub discard: Input<bool>,
    /// High from 3 clocks after `last` until the block's data have been read.
    pub busy: Output<bool>,
    /// High for one clock: a block is lost, since it ended while busy or had a wrong length.
    pub dropped: Output<bool>,
    /// High for one clock, 2 before a block's first byte. The next four hold from then to its last.
    pub judged: OutputReg<bool>,
    /// A word had too many errors.
    pub failed: OutputReg<bool>,
    /// The bytes that were corrected, parity included.
    pub corrected: OutputReg,
    /// The block's first byte is among them, as it is if an inversion or a slip passes for errors.
    pub head_corrected: OutputReg<bool>,
    /// A word's last byte was corrected to zero, as it is if bytes after the block were taken for it.
    pub tail_cleared: OutputReg<bool>,
    /// The block without its parity, a byte each clock.
    pub data: StreamOut,
    /// With a byte: it is the block's last.
    pub data_last: OutputReg<bool>,
    store: BlockStore,
    syndromes: Syndromes,
    equation: KeyEquation,
    search: ErrorSearch,
    /// The place and the value of each error found, until it is known that they are all.
    list: WideRam,
    listed: Reg,
    job: Reg<Job>,
    word: Reg,
    /// High for one clock: work on that word begins.
    beginning: Reg<bool>,
    /// The place being sent.
    place: Reg,
    /// The store's element is to be sent, and is the last.
    is_fetched: Reg<bool>,
    is_final: Reg<bool>,
    to_byte: LinearMap,
    last_word: Const,
    parity_bytes: Const,
    most_errors: Const,
}

impl ReedSolomonDecoder {
    /// The most clocks from `last` to the last byte of data, if bytes come at least 2 clocks apart.
    pub fn latency(code: ReedSolomon, word_bytes: usize) -> usize {
        let word = Syndromes::latency(word_bytes)
            + KeyEquation::LATENCY
            + ErrorSearch::latency(word_bytes, MOST_ERRORS)
            + CORRECTION_CLOCKS * MOST_ERRORS
            + WORD_CLOCKS;
        BlockStore::LATENCY + code.depth * (word + word_bytes - PARITY) + OUTPUT_CLOCKS
    }

    pub fn new(code: ReedSolomon) -> Self {
        Self {
            bytes: StreamIn::new(BYTE),
            last: Input::default().described(format!(
                "High for one clock, with or after a block's last byte, and 2 clocks before the next block. Its data are out within {} clocks.",
                Self::latency(code, crate::reed_solomon::WORD)
            )),
            discard: Input::default().optional(),
            busy: Output::default(),
            dropped: Output::default(),
            judged: OutputReg::default(),
            failed: OutputReg::default(),
            corrected: OutputReg::new(Format::up_to(DEEPEST * MOST_ERRORS)),
            head_corrected: OutputReg::default(),
            tail_cleared: OutputReg::default(),
            data: StreamOut::new(BYTE),
            data_last: OutputReg::default(),
            store: BlockStore::new(code),
            syndromes: Syndromes::default(),
            equation: KeyEquation::default(),
            search: ErrorSearch::default(),
            list: WideRam::new(MOST_ERRORS.ilog2() as usize, 2, BYTE),
            listed: Reg::new(Format::up_to(MOST_ERRORS)),
            job: Reg::default(),
            word: Reg::new(Format::up_to(code.depth - 1)),
            beginning: Reg::default(),
            place: Reg::new(PLACE),
            is_fetched: Reg::default(),
            is_final: Reg::default(),
            to_byte: LinearMap::new(|element| code.basis.byte(element)),
            last_word: Const::count(code.depth - 1),
            parity_bytes: Const::count(PARITY),
            most_errors: Const::count(MOST_ERRORS),
        }
    }
}

impl Logic for ReedSolomonDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        let store = &mut self.store;
        let (job, listed) = (self.job.val(), self.listed.val());
        let (error_place, error) = (self.list.read_data[0].val(), self.list.read_data[1].val());
        let is_last_word = self.last_word.val() == 0 || self.word.val() == self.last_word.val();

        Stream::join(&mut self.bytes, &mut store.bytes);
        store.last.next = self.last.val();
        store.discard.next = self.discard.val();
        store.busy.next = job != Job::Idle;
        store.word.next = self.word.val();
        store.place.next = match job {
            Job::Searching => self.syndromes.place.val(),
            Job::Sending => self.place.val(),
            _ => error_place,
        };
        store.amend.next = job == Job::Amending;
        store.error.next = error;
        self.busy.next = job != Job::Idle;
        self.dropped.next = store.dropped.val();

        // From a word to the list of its errors.
        self.syndromes.start.next = self.beginning.val();
        self.syndromes.last_place.next = store.last_place.val();
        self.syndromes.element.next = store.element.val();
        Stream::join(&mut self.syndromes.syndromes, &mut self.equation.syndromes);
        self.equation.address.next = self.search.address.val();
        self.search.start.next = self.equation.solved.val();
        self.search.last_place.next = store.last_place.val();
        self.search.coefficient.next = self.equation.coefficient.val();
        self.list.write_enable.next = self.search.errors.valid.val();
        self.list.write_address.next = listed + 1;
        self.list.write_data[0].next = self.search.place.val();
        self.list.write_data[1].next = self.search.errors.data.val();
        self.list.read_enable.next = job == Job::Fetching;
        self.list.read_address.next = listed;

        self.beginning.next = false;
        self.judged.next = false;
        self.is_fetched.next = job == Job::Sending;
        let is_last_place = self.place.val() == store.last_place.val() - self.parity_bytes.val();
        self.is_final.next = is_last_word && is_last_place;
        match job {
            Job::Idle => {
                self.place.next = 0;
                if store.stored.val() {
                    self.job.next = Job::Searching;
                    self.beginning.next = true;
                    self.failed.next = false;
                    self.corrected.next = 0;
                    self.head_corrected.next = false;
                    self.tail_cleared.next = false;
                }
            }
            Job::Searching => {
                if self.search.errors.valid.val() {
                    self.listed.next = listed + 1;
                }
                if self.search.done.val() {
                    self.job.next = Job::Fetching;
                    if listed != self.equation.errors.val() || listed > self.most_errors.val() {
                        self.failed.next = true;
                        self.listed.next = 0;
                    }
                }
            }
            Job::Fetching => {
                if listed != 0 {
                    self.job.next = Job::Reading;
                } else if is_last_word {
                    self.job.next = Job::Sending;
                    self.judged.next = true;
                    self.word.next = 0;
                } else {
                    self.job.next = Job::Searching;
                    self.beginning.next = true;
                    self.word.next = self.word.val() + 1;
                }
            }
            Job::Reading => {
                self.job.next = Job::Amending;
            }
            Job::Amending => {
                if !self.bytes.valid.val() {
                    self.job.next = Job::Fetching;
                    self.listed.next = listed - 1;
                    self.corrected.next = self.corrected.val() + 1;
                }
                if error_place == 0 && self.word.val() == 0 {
                    self.head_corrected.next = true;
                }
                if error_place == store.last_place.val() && error == store.element.val() {
                    self.tail_cleared.next = true;
                }
            }
            Job::Sending => {
                if is_last_word {
                    self.word.next = 0;
                    self.place.next = self.place.val() + 1;
                    if is_last_place {
                        self.job.next = Job::Idle;
                    }
                } else {
                    self.word.next = self.word.val() + 1;
                }
            }
        }

        self.to_byte.argument.next = store.element.val();
        self.data.valid.next = self.is_fetched.val();
        self.data.data.next = self.to_byte.image.val();
        self.data_last.next = self.is_final.val();
    }
}
