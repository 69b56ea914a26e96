use proptest::prelude::*;
use rxgen_burst::method::{FILTER_REACH, FIRST_POSITION, Method, PEAK_HOLD};
use rxgen_burst::rtl::PeakPicker;
use rxgen_burst::rtl::formats::{FREQUENCY, STRENGTH, position, strength};
use rxgen_testkit::{Bench, for_all, integer, with_gaps};

use crate::support::USUAL;

/// The strength and the offset that the search gives for a sample, and the clocks until the next.
type Searched = ((i64, i64), usize);
/// The sample whose strength made a peak final, and the peak's position, strength and offset.
type Peak = (usize, [i64; 3]);

const SEARCH_LAG: usize = FILTER_REACH + USUAL.shape.span();
const SAMPLES: usize = SEARCH_LAG + 400;

/// Mostly noise under the threshold, with peaks of which some tie.
fn searches() -> impl Strategy<Value = Vec<Searched>> {
    let strengths = prop_oneof![30 => 0..400_i64, 2 => 300..700_i64, 1 => integer(STRENGTH)];
    with_gaps((strengths, integer(FREQUENCY)), SAMPLES, PeakPicker::LATENCY + 1)
}

/// Every change of the waiting peak. With `takes`, each is taken at once.
fn run(
    picker: &mut Bench<PeakPicker>,
    searches: &[Searched],
    strobes: &[usize],
    takes: bool,
) -> Vec<Peak> {
    let mut peaks: Vec<Peak> = Vec::new();
    picker.reset();
    picker.strobes.offer(Some(0));
    picker.clock();
    for (n, &((strength, offset), clocks)) in searches.iter().enumerate() {
        picker.offset.next = offset;
        for clock in 0..=clocks {
            // As in the receiver, the next sample enters before this one's strength comes.
            picker.strobes.offer((clock == 1).then_some(strobes.contains(&(n + 1)).into()));
            picker.strengths.offer((clock == 2).then_some(strength));
            picker.take.next = takes && picker.waiting.val();
            picker.clock();
            let peak = [&picker.peak_position, &picker.peak_strength, &picker.peak_offset]
                .map(|port| port.val());
            if picker.waiting.val() && peaks.last().is_none_or(|last| last.1 != peak) {
                assert_eq!(clock - 1, PeakPicker::LATENCY);
                peaks.push((n, peak));
            }
        }
    }
    peaks
}

/// The first of the strongest among these samples, made final by sample `end`.
fn best(searches: &[Searched], samples: std::ops::RangeInclusive<usize>, end: usize) -> Peak {
    let n = samples.rev().max_by_key(|&n| searches[n].0.0).unwrap();
    let ((strength, offset), _) = searches[n];
    (end, [position(USUAL).wrap(n as i64 - SEARCH_LAG as i64), strength, offset])
}

#[test]
fn a_peak_is_a_strength_that_the_following_ones_do_not_exceed() {
    let mut picker = Bench::new(PeakPicker::new(USUAL));
    for_all(10, (searches(), any::<bool>()), |(searches, takes)| {
        let mut to_beat = strength(USUAL.shape, USUAL.threshold(false));
        let (mut wanted, mut start) = (Vec::new(), (SEARCH_LAG as i64 + FIRST_POSITION) as usize);
        for end in start + PEAK_HOLD..SAMPLES {
            let peak = best(&searches, start..=end, end);
            if peak.1[0] == position(USUAL).wrap((end - PEAK_HOLD) as i64 - SEARCH_LAG as i64) {
                start = end + 1;
                if peak.1[1] > to_beat {
                    wanted.push(peak);
                    to_beat = if takes { to_beat } else { peak.1[1] };
                }
            }
        }
        assert!(!wanted.is_empty());
        assert_eq!(run(&mut picker, &searches, &[], takes), wanted);
    });
}

#[test]
fn with_strobes_a_peak_is_the_best_of_its_window() {
    let strobes = [20, 70, 111, 200, 290, 370];
    for window in [3, 9] {
        let method = Method { window: Some(window), ..USUAL };
        let (reach, threshold) = (2 * window, strength(USUAL.shape, method.threshold(true)));
        let mut picker = Bench::new(PeakPicker::new(method));
        for_all(if window == 3 { 1 } else { 10 }, searches(), |searches| {
            let middles = strobes.iter().map(|strobe| strobe + SEARCH_LAG);
            let bests = middles.map(|n| best(&searches, n - reach..=n + reach, n + reach));
            let wanted: Vec<Peak> = bests.filter(|peak| peak.1[1] > threshold).collect();
            assert!(!wanted.is_empty());
            assert_eq!(run(&mut picker, &searches, &strobes, true), wanted);
        });
        if window == 3 {
            picker.assert_verilog_agrees();
        }
    }
}
