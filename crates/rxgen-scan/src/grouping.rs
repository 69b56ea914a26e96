//! From bursts to the transmitters that sent them.

use std::ops::Range;

use crate::burst::{Burst, Kind};
use crate::fsk::Keying;
use crate::numbers::quantile;
use crate::sync::{self, Sent};
use crate::{Fsk, Modulation, Signal};

const MOST_GROUPS: usize = 256;
/// Of each group, so many bursts are kept whole, the best ones; and so many spans.
const KEPT_BURSTS: usize = 48;
const KEPT_SPANS: usize = 1 << 14;
/// The bursts of one transmitter differ by less than these shares.
const SAME_BITRATE: f64 = 0.04;
const SAME_DEVIATION: f64 = 0.3;
/// Like transmitters on one channel are told apart if each has this many bursts, and the gap between their
/// frequencies is this many times their scatter, and this share of the bandwidth.
const FEWEST_APART: usize = 3;
const GAP_SCATTERS: f64 = 4.0;
const GAP_SHARE: f64 = 0.02;
/// A carrier that comes this often is keyed.
const KEYED_BURSTS: usize = 8;
/// What is not FSK is one signal only if the widths differ by less than this factor, or both are short.
const SAME_WIDTH: f64 = 8.0;
/// Without noise, the SNR would only show the rounding.
const HIGHEST_SNR_DB: f64 = 99.0;

struct Group {
    /// The best first.
    bursts: Vec<Burst>,
    /// Of every burst, with its centre.
    spans: Vec<(Range<usize>, f64)>,
}

#[derive(Default)]
pub struct Groups(Vec<Group>);

impl Groups {
    pub fn add(&mut self, burst: Burst) {
        let mut group =
            Group { spans: vec![(burst.span.clone(), burst.centre)], bursts: vec![burst] };
        while let Some(place) = self.0.iter().position(|old| old.takes(&group.bursts[0])) {
            let old = self.0.swap_remove(place);
            group = old.joined(group);
        }
        self.0.push(group);
        if self.0.len() > MOST_GROUPS {
            self.0.sort_by(|a, b| b.snr().total_cmp(&a.snr()));
            self.0.pop();
        }
    }

    pub fn signals(self, rate: f64) -> Vec<Signal> {
        let is_own = |group: &Group| !self.0.iter().any(|other| other.accounts_for(group));
        let groups = self.0.iter().filter(|group| is_own(group)).flat_map(Group::transmitters);
        let mut signals: Vec<Signal> = groups.map(|group| group.signal(rate)).collect();
        signals.sort_by(|a, b| b.snr_db.total_cmp(&a.snr_db));
        signals
    }
}

impl Group {
    fn takes(&self, new: &Burst) -> bool {
        let differ = |a: f64, b: f64| (a / b).ln().abs();
        self.bursts.iter().any(|old| match (old.fsk(), new.fsk()) {
            (Some(a), Some(b)) => {
                differ(a.keying.bitrate, b.keying.bitrate) < SAME_BITRATE
                    && differ(a.keying.deviation, b.keying.deviation) < SAME_DEVIATION
                    && old.band.contains(new.centre)
            }
            (None, None) => {
                let is_lasting = [old, new].iter().any(|burst| burst.is_lasting());
                (old.band.contains(new.centre) || new.band.contains(old.centre))
                    && (!is_lasting || differ(old.band.width(), new.band.width()) < SAME_WIDTH.ln())
            }
            _ => false,
        })
    }

    fn joined(mut self, other: Self) -> Self {
        self.bursts.extend(other.bursts);
        // A burst that has its start shows the sync word. Of the rest, a longer one has the finer spectrum.
        let worth = |burst: &Burst| match burst.fsk() {
            Some(fsk) => (!burst.is_cut[0], f64::from(fsk.eye)),
            None => (false, burst.power / burst.noise * burst.span.len() as f64),
        };
        self.bursts
            .sort_by(|a, b| worth(b).partial_cmp(&worth(a)).unwrap_or(std::cmp::Ordering::Equal));
        self.bursts.truncate(KEPT_BURSTS);
        self.spans.extend(other.spans);
        self.spans.truncate(KEPT_SPANS);
        self
    }

    fn snr(&self) -> f64 {
        self.bursts.iter().map(Burst::snr).fold(0.0, f64::max)
    }

    /// Whether `other` is only bursts of this FSK transmitter that were too short or too weak to read.
    fn accounts_for(&self, other: &Self) -> bool {
        let (own, unread) = (&self.bursts[0], &other.bursts[0]);
        own.fsk().is_some()
            && unread.fsk().is_none()
            && !unread.is_lasting()
            && own.band.widened(own.band.width() / 4.0).contains(unread.centre)
            && unread.band.width() < 2.0 * own.band.width()
            && other.spans.len() < KEYED_BURSTS.max(2 * self.spans.len())
            && unread.power / unread.noise < 2.0 * own.power / own.noise
    }

    /// Two like transmitters on one channel differ by their crystals.
    fn transmitters(&self) -> Vec<Self> {
        let mut centres: Vec<f64> = self.spans.iter().map(|(_, centre)| *centre).collect();
        centres.sort_by(f64::total_cmp);
        let (best, count) = (&self.bursts[0], centres.len());
        let parting = (FEWEST_APART..=count.saturating_sub(FEWEST_APART)).find_map(|n| {
            let scatter = (centres[n - 1] - centres[0]).max(centres[count - 1] - centres[n]);
            let least = (GAP_SCATTERS * scatter).max(GAP_SHARE * best.band.width());
            (best.fsk().is_some() && centres[n] - centres[n - 1] > least).then_some(centres[n])
        });
        let side = |is_upper: bool| {
            let is_own = |centre: f64| parting.is_some_and(|parting| centre >= parting) == is_upper;
            Self {
                bursts: self.bursts.iter().filter(|burst| is_own(burst.centre)).cloned().collect(),
                spans: self.spans.iter().filter(|(_, centre)| is_own(*centre)).cloned().collect(),
            }
        };
        [false, true].map(side).into_iter().filter(|group| !group.bursts.is_empty()).collect()
    }

    /// In order, with those joined that a window's end has cut.
    fn whole_spans(&self) -> Vec<Range<u64>> {
        let mut spans: Vec<Range<u64>> =
            self.spans.iter().map(|(span, _)| span.start as u64..span.end as u64).collect();
        spans.sort_by_key(|span| span.start);
        spans.dedup_by(|next, last| {
            let is_joined = next.start <= last.end;
            last.end = if is_joined { last.end.max(next.end) } else { last.end };
            is_joined
        });
        spans
    }

    /// Of the bursts that are not weaker than the best, the widest: OFDM seldom fills its whole channel.
    fn typical(&self) -> &Burst {
        let best = &self.bursts[0];
        let rivals =
            self.bursts.iter().filter(|burst| !best.is_carrier() && burst.power >= best.power);
        rivals.max_by(|a, b| a.band.width().total_cmp(&b.band.width())).unwrap_or(best)
    }

    fn signal(&self, rate: f64) -> Signal {
        let (best, bursts) = (self.typical(), self.whole_spans());
        let (centre, width, modulation) = match best.kind {
            Kind::Fsk(_) => {
                let keying = self.keying();
                (keying.centre, keying.band().width(), Modulation::Fsk(self.fsk(keying, rate)))
            }
            Kind::Carrier if bursts.len() < KEYED_BURSTS => {
                (best.centre, best.band.width(), Modulation::Carrier)
            }
            _ => (best.centre, best.band.width(), Modulation::Other),
        };
        Signal {
            offset_hz: centre * rate,
            bandwidth_hz: width * rate,
            snr_db: (10.0 * if best.fsk().is_some() { self.snr() } else { best.snr() }.log10())
                .min(HIGHEST_SNR_DB),
            bursts,
            modulation,
        }
    }

    /// The centre lies midway between the outermost bursts, so that one tuning reaches them all.
    fn keying(&self) -> Keying {
        let median = |value: fn(Keying) -> f64| {
            let values =
                self.bursts.iter().filter_map(Burst::fsk).map(|fsk| value(fsk.keying) as f32);
            f64::from(quantile(&mut values.collect::<Vec<f32>>(), 0.5))
        };
        let centres = || self.spans.iter().map(|(_, centre)| *centre);
        Keying {
            centre: (centres().fold(f64::MAX, f64::min) + centres().fold(f64::MIN, f64::max)) / 2.0,
            deviation: median(|keying| keying.deviation),
            bitrate: median(|keying| keying.bitrate),
        }
    }

    fn fsk(&self, keying: Keying, rate: f64) -> Fsk {
        let mut sent = Vec::new();
        for burst in &self.bursts {
            let packets = burst.fsk().into_iter().flat_map(|fsk| &fsk.packets).enumerate();
            sent.extend(packets.map(|(n, packet)| Sent {
                bits: &packet.bits,
                has_start: n > 0 || !burst.is_cut[0],
            }));
        }
        Fsk {
            bitrate: keying.bitrate * rate,
            deviation: keying.deviation * rate,
            packets: sent.iter().map(|packet| packet.bits.to_vec()).collect(),
            sync: sync::propose(&sent),
        }
    }
}
