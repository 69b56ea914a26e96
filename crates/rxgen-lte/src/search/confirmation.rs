//! Confirms a cell and its ports, by the CRC of its broadcast channel.

use num_complex::Complex64;

use super::references::References;
use crate::broadcast::{CODED_BITS, FRAMES_PER_MESSAGE, Mib, sent_bits};
use crate::downlink::{
    BROADCAST_SLOT, BROADCAST_SYMBOLS, SLOTS, SUBCARRIERS, broadcast_pairs, ports_of_pair,
    symbols_of_port,
};
use crate::sequences::REFERENCE_SPACING;

/// Over how many slots and subcarriers on each side the channel is averaged. A weak cell needs many,
/// and a moving receiver or long echoes allow few.
const REACHES: [(usize, usize); 4] = [(4, 12), (12, 18), (12, 7), (1, 9)];
/// Noise fits the best of all messages with a correlation of about 0.6. Of the hundreds that are
/// tried, one may pass the CRC by chance, so one under this must also have its spare bits at zero.
const CLEAR_FIT: f64 = 0.75;

type Channel = [Complex64; SUBCARRIERS];

/// A port's channel at the broadcast channel of this slot.
fn channel(
    references: &References,
    port: usize,
    slot: usize,
    (slots, width): (usize, usize),
) -> Channel {
    let symbols = symbols_of_port(port, references.grid.timing.numerology);
    let (mut sums, mut weights) = ([Complex64::ZERO; SUBCARRIERS], [0.0; SUBCARRIERS]);
    for other in (slot + 1).saturating_sub(slots)..slot + slots {
        for measured in symbols.iter().filter_map(|&symbol| references.measure(port, other, symbol))
        {
            let weight = (slots - other.abs_diff(slot)) as f64 / measured.power;
            for (place, value) in
                (measured.first..).step_by(REFERENCE_SPACING).zip(measured.channel)
            {
                sums[place] += weight * value;
                weights[place] += weight;
            }
        }
    }
    std::array::from_fn(|place| {
        let near = place.saturating_sub(width)..(place + width).min(SUBCARRIERS);
        let (sum, weight) = near.fold((Complex64::ZERO, f64::MIN_POSITIVE), |(sum, weight), n| {
            let nearness = (width - n.abs_diff(place)) as f64;
            (sum + nearness * sums[n], weight + nearness * weights[n])
        });
        sum * weight.recip()
    })
}

/// One frame's bits in the order that they were sent. A positive value means 0.
fn soft_bits(
    references: &References,
    slot: usize,
    channels: &[Channel; 4],
    ports: usize,
) -> Vec<f64> {
    let (grid, mut bits) = (references.grid, Vec::new());
    for symbol in 0..BROADCAST_SYMBOLS {
        let pairs = broadcast_pairs(references.id, symbol, grid.timing.numerology);
        for (pair, [a, b]) in pairs.into_iter().enumerate() {
            let [own, other] = ports_of_pair(ports, pair).map(|port| &channels[port]);
            let other = if ports == 1 { &[Complex64::ZERO; SUBCARRIERS] } else { other };
            let points = grid.row(slot, symbol).map_or([Complex64::ZERO; 2], |row| {
                let (at_a, at_b) = (row.values[a] / row.power, row.values[b] / row.power);
                [
                    own[a].conj() * at_a + other[b] * at_b.conj(),
                    own[b].conj() * at_b - other[a] * at_a.conj(),
                ]
            });
            bits.extend(points.into_iter().flat_map(|point| [point.re, point.im]));
        }
    }
    bits
}

/// The message of the four frames from `first` on, which may lie before the recording, and its fit.
fn message(
    frames: &[Vec<f64>],
    first: isize,
    sent: &[(usize, bool)],
    ports: usize,
) -> Option<(Mib, f64)> {
    let mut soft = [0.0; CODED_BITS];
    for (frame, sent) in (first..).zip(sent.chunks(frames[0].len())) {
        let bits = usize::try_from(frame).ok().and_then(|frame| frames.get(frame));
        for (bit, &(place, is_inverted)) in bits.into_iter().flatten().zip(sent) {
            soft[place] += if is_inverted { -bit } else { *bit };
        }
    }
    let message = Mib::decoded(&soft, ports)?;
    let agreeing =
        soft.iter().zip(message.encoded(ports)).map(|(soft, bit)| if bit { -soft } else { *soft });
    let energy = soft.iter().map(|soft| soft * soft).sum::<f64>();
    let fit = agreeing.sum::<f64>() / (energy * CODED_BITS as f64).sqrt();
    (fit > CLEAR_FIT || !message.uses_spare_bits()).then_some((message, fit))
}

/// The cell's ports, and the first message that passes. The grid's offset must be right.
pub fn confirm(references: &References) -> Option<(usize, Mib)> {
    let slots: Vec<usize> = (BROADCAST_SLOT..references.grid.slots()).step_by(SLOTS).collect();
    REACHES.into_iter().find_map(|reach| {
        let of_slot =
            |&slot: &usize| std::array::from_fn(|port| channel(references, port, slot, reach));
        let channels: Vec<[Channel; 4]> = slots.iter().map(of_slot).collect();
        let with_ports = |ports: usize| {
            let frames: Vec<Vec<f64>> = (slots.iter().zip(&channels))
                .map(|(&slot, channels)| soft_bits(references, slot, channels, ports))
                .collect();
            let length = FRAMES_PER_MESSAGE * frames.first()?.len();
            let sent: Vec<(usize, bool)> = sent_bits(references.id).take(length).collect();
            let firsts = 1 - FRAMES_PER_MESSAGE as isize..frames.len() as isize;
            let found: Vec<(Mib, f64)> =
                firsts.filter_map(|first| message(&frames, first, &sent, ports)).collect();
            Some((ports, found.first()?.0, found.iter().map(|(_, fit)| fit).sum::<f64>()))
        };
        let best = [1, 2, 4].into_iter().filter_map(with_ports).max_by(|a, b| a.2.total_cmp(&b.2));
        best.map(|(ports, message, _)| (ports, message))
    })
}
