//! Proposes a sync word and a length, from the bits of some packets.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::numbers::stretches;

/// Words in wide use, as they are on the air. Only they tell for certain where the bytes begin.
const KNOWN_WORDS: [(u64, usize); 12] = [
    (0x6b7d_9171, 32), // Bluetooth LE advertising
    (0x1acf_fc1d, 32), // CCSDS
    (0x930b_51de, 32), // CC112x, AX100
    (0xd391_d391, 32), // CC1101, sent twice
    (0xd391, 16),
    (0x2dd4, 16), // Si44xx, RFM12, RFM69
    (0x543d, 16), // Wireless M-Bus
    (0xaa0f, 16), // Z-Wave
    (0x904e, 16), // IEEE 802.15.4g
    (0x6f4e, 16),
    (0x7a0e, 16),
    (0x2d, 8), // RFM12, before a network's own byte
];
const WORD_BITS: usize = 16;
/// The fewest alternating bits that are a preamble: at a packet's start, and anywhere.
const SHORTEST_PREAMBLE: usize = 7;
const SHORTEST_INNER_PREAMBLE: usize = 24;
/// Before an unknown word, fewer may be chance, and the receiver should not count on them.
const SURE_PREAMBLE: usize = 12;
/// Bits in which a transmitter may still be settling.
const SETTLING_BITS: usize = 6;
/// This many equal bits near the start are a bare tone.
const LEAD_IN_BITS: usize = 12;
/// Other preambles repeat after up to this many bits, and have at least so many.
const LONGEST_PERIOD: usize = 8;
const SHORTEST_PERIODIC: usize = 20;
/// A stream's frames are found by a word this long, which comes this often, at least so far apart.
const MARKER_BITS: usize = 32;
const FEWEST_MARKERS: usize = 3;
const SHORTEST_FRAME: usize = 64;
/// Packets that may each propose a word.
const PROPOSERS: usize = 16;
/// The length for a stream without frames, in bytes.
const STREAM_BYTES: usize = 64;
/// Bits that may be lost at a packet's end.
const LOST_BITS: usize = 2;
/// Bits that are shown before the word, and in all.
const SHOWN_BEFORE: usize = 32;
const SHOWN_BITS: usize = 160;

pub(crate) struct Sent<'a> {
    pub bits: &'a [bool],
    /// False if the signal was already on when the recording began.
    pub has_start: bool,
}

#[derive(Clone, Debug)]
pub struct SyncProposal {
    /// In hex, top bit first.
    pub word: String,
    /// Alternating bits come before it.
    pub has_preamble: bool,
    /// Bytes after it, in the longest packet.
    pub length: usize,
    /// The first bits of a packet, or those near the word if it comes late; and where it is among them.
    pub first_bits: Vec<bool>,
    pub place: Range<usize>,
}

/// A word's place in a packet.
struct Choice {
    word: Range<usize>,
    has_preamble: bool,
    /// Bits from one frame's word to the next, in a stream.
    frame: Option<usize>,
}

/// There is at least one packet, and each is longer than a word.
pub(crate) fn propose(packets: &[Sent]) -> SyncProposal {
    let choices = packets.iter().take(PROPOSERS).map(|packet| (packet, choose(packet)));
    let support = |(packet, choice): &(&Sent, Choice)| {
        let word = &packet.bits[choice.word.clone()];
        (
            packets.iter().filter(|other| find(other.bits, word).is_some()).count(),
            choice.has_preamble,
        )
    };
    // Of equals the last wins, and the clearest packet is the first.
    let (packet, choice) = choices.rev().max_by_key(support).expect("there is a packet");
    let (word, first) =
        (&packet.bits[choice.word.clone()], choice.word.start.saturating_sub(SHOWN_BEFORE));
    // With the end of the preamble, the word is too long to turn up in the data by chance.
    let marker = &packet.bits[choice.word.start.saturating_sub(WORD_BITS)..choice.word.end];
    let bits_after = |other: &Sent| {
        let rest = &other.bits[find(other.bits, word)? + word.len()..];
        let next = find(rest, marker).filter(|_| marker.len() == WORD_BITS + word.len());
        Some(next.unwrap_or(rest.len() + LOST_BITS))
    };
    let bits = match choice.frame {
        Some(frame) => frame - word.len(),
        None => packets.iter().filter_map(bits_after).max().unwrap_or(0),
    };
    SyncProposal {
        word: word.chunks(4).map(|digit| format!("{:x}", number(digit))).collect(),
        has_preamble: choice.has_preamble,
        length: (bits / 8).max(1),
        first_bits: packet.bits[first..].iter().copied().take(SHOWN_BITS).collect(),
        place: choice.word.start - first..choice.word.end - first,
    }
}

fn choose(packet: &Sent) -> Choice {
    let (bits, start) = (packet.bits, after_lead_in(packet.bits));
    let plain = |place: usize, frame| {
        let place = place.min(bits.len() - WORD_BITS);
        Choice { word: place..place + WORD_BITS, has_preamble: false, frame }
    };
    let is_early = |run: &Range<usize>| run.start <= start + SETTLING_BITS;
    let has_room = |run: &Range<usize>| run.end + WORD_BITS <= bits.len();
    let mut preambles =
        repeating(bits, 2).filter(|run| bits[run.start] != bits[run.start + 1]).filter(has_room);
    let first = preambles.clone().find(|run| is_early(run) && run.len() >= SHORTEST_PREAMBLE);
    let periodic = (3..=LONGEST_PERIOD).find_map(|period| {
        repeating(bits, period).filter(has_room).find(|run| {
            is_early(run)
                && run.start + 1 >= start
                && run.len() >= SHORTEST_PERIODIC.max(3 * period)
        })
    });
    // A wrong bit may have cut the preamble in two.
    let resumed = |run: Range<usize>| {
        let resumes = |last: Range<usize>, next: Range<usize>| {
            let is_rest =
                (last.start + 1..=last.end + 2).contains(&next.start) && next.len() >= WORD_BITS;
            if is_rest { next } else { last }
        };
        preambles.clone().fold(run, resumes)
    };
    let is_stream = !packet.has_start && bits.len() > FEWEST_MARKERS * 8 * STREAM_BYTES;
    if let Some(preamble) = first.filter(|run| !is_stream || run.len() >= SHORTEST_INNER_PREAMBLE) {
        after_preamble(bits, resumed(preamble))
    } else if let Some(word) = long_known_word(bits).filter(|_| !is_stream) {
        Choice { word, has_preamble: false, frame: None }
    } else if let Some(run) = periodic.filter(|_| !is_stream) {
        plain(run.end - WORD_BITS / 2, None)
    } else if let Some(choice) = is_stream.then(|| frame_marker(bits)).flatten() {
        choice
    } else if let Some(preamble) = preambles.find(|run| {
        run.len() >= SHORTEST_INNER_PREAMBLE && (is_stream || run.start < bits.len() / 3)
    }) {
        after_preamble(bits, preamble)
    } else if is_stream {
        plain(8 * STREAM_BYTES, Some(8 * STREAM_BYTES + WORD_BITS))
    } else {
        // The first bit may be cut short.
        plain(start.max(1), None)
    }
}

/// The first bit after any bare tone.
fn after_lead_in(bits: &[bool]) -> usize {
    let tone =
        repeating(bits, 1).find(|run| run.start <= SETTLING_BITS && run.len() >= LEAD_IN_BITS);
    tone.map_or(0, |run| run.end)
}

/// The stretches in which the bits repeat after `period`.
fn repeating(bits: &[bool], period: usize) -> impl Iterator<Item = Range<usize>> + Clone + use<> {
    let runs = stretches(bits.windows(period + 1).map(|some| some[0] == some[period]), 0);
    runs.into_iter().map(move |run| run.start..run.end + period)
}

/// A word may begin with bits that still alternate. A known one shows how many; otherwise the preamble is
/// taken to be whole bytes.
fn after_preamble(bits: &[bool], preamble: Range<usize>) -> Choice {
    let places =
        || (preamble.start.max(preamble.end.saturating_sub(WORD_BITS))..=preamble.end).rev();
    let whole_words = KNOWN_WORDS.into_iter().filter(|&(_, length)| length >= WORD_BITS);
    let inverted = whole_words.map(|(known, length)| (known ^ ((1 << length) - 1), length));
    let known = KNOWN_WORDS.into_iter().chain(inverted).find_map(|(known, length)| {
        let is_there =
            |word: &Range<usize>| bits.get(word.clone()).is_some_and(|word| number(word) == known);
        places().map(|place| place..place + length).find(is_there)
    });
    let mut place = preamble.start + preamble.len() / 8 * 8;
    if !bits[place..place + WORD_BITS].contains(&!bits[place]) {
        place = place.saturating_sub(8);
    }
    let has_preamble = known.is_some() || preamble.len() >= SURE_PREAMBLE;
    let word = known.unwrap_or(place..place);
    Choice { word: word.start..word.end.max(word.start + WORD_BITS), has_preamble, frame: None }
}

/// One that is too long to be there by chance.
fn long_known_word(bits: &[bool]) -> Option<Range<usize>> {
    let is_known = |word: &[bool]| KNOWN_WORDS.contains(&(number(word), MARKER_BITS));
    bits.windows(MARKER_BITS).position(is_known).map(|place| place..place + MARKER_BITS)
}

/// The word that comes most often at one distance, and seldom anywhere else.
fn frame_marker(bits: &[bool]) -> Option<Choice> {
    let mut places: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
    for (place, word) in bits.windows(MARKER_BITS).enumerate() {
        places.entry(number(word)).or_default().push(place);
    }
    let rated =
        places.values().filter(|places| places.len() >= FEWEST_MARKERS).filter_map(|places| {
            let mut gaps: Vec<usize> = places.windows(2).map(|pair| pair[1] - pair[0]).collect();
            gaps.sort_unstable();
            let frame = gaps[gaps.len() / 2];
            let regular = gaps.iter().filter(|&&gap| gap == frame).count();
            let excess = (2 * regular).checked_sub(gaps.len()).filter(|&excess| excess > 0)?;
            (frame >= SHORTEST_FRAME).then_some((excess, std::cmp::Reverse(places[0]), frame))
        });
    let (_, std::cmp::Reverse(place), frame) = rated.max()?;
    Some(Choice { word: place..place + MARKER_BITS, has_preamble: false, frame: Some(frame) })
}

fn find(bits: &[bool], word: &[bool]) -> Option<usize> {
    bits.windows(word.len()).position(|some| some == word)
}

/// Top bit first.
fn number(bits: &[bool]) -> u64 {
    bits.iter().fold(0, |number, &bit| number << 1 | u64::from(bit))
}
