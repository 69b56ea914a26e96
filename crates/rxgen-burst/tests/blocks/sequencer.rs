use std::cmp::Reverse;

use proptest::prelude::*;
use rxgen_burst::method::{Choice, Estimation, Method};
use rxgen_burst::rtl::Sequencer;
use rxgen_burst::rtl::formats::{self, FREQUENCY, frequency, strength};
use rxgen_testkit::{Bench, for_all, integer, with_gaps};

use crate::support::USUAL;

/// What the rest of the receiver answers to one run: a score, the CRC's verdict and the evidence.
type Answer = (i64, bool, i64);

fn answers() -> impl Strategy<Value = Answer> {
    let least = USUAL.least_evidence() as i64;
    let evidence = prop_oneof![least - 1..=least, integer(formats::evidence(USUAL.shape))];
    let format = formats::score(USUAL.shape);
    (
        integer(format).prop_map(move |score| score.max(-format.max())),
        prop::bool::weighted(0.15),
        evidence,
    )
}

fn passes((_, crc_holds, evidence): Answer) -> bool {
    crc_holds && evidence >= USUAL.least_evidence() as i64
}

/// Runs `clocks` with every pulse lowered after the first. Only the last may start other work.
fn wait(block: &mut Bench<Sequencer>, clocks: usize) {
    for clock in 1..=clocks {
        block.clock();
        (block.measured.next, block.demodulated.next, block.decoded.next) = (false, false, false);
        assert!(
            clock == clocks
                || !(block.demodulate.val() || block.decode.val() || block.report.val())
        );
    }
}

/// Expects the demodulator to be started on `want`, and answers after `gap` clocks.
fn serve(
    block: &mut Bench<Sequencer>,
    want: [i64; 3],
    decodes: bool,
    (answer, gap): (Answer, usize),
    meanwhile: impl Fn(&mut Bench<Sequencer>),
) {
    wait(block, Sequencer::LATENCY);
    assert!(block.demodulate.val() && block.busy.val() && !block.reporting.val());
    meanwhile(block);
    wait(block, gap);
    let [position, offset, estimator] = want;
    let got = [block.position.val(), block.offset.val(), block.estimator.val()];
    assert_eq!(got, [block.position.format().wrap(position), FREQUENCY.wrap(offset), estimator]);
    (block.score.next, block.crc_holds.next, block.evidence.next) = answer;
    block.demodulated.next = true;
    if decodes {
        wait(block, Sequencer::PULSE_LATENCY);
        assert!(block.decode.val());
        wait(block, gap);
        block.decoded.next = true;
    }
}

fn checked(method: Method, cases: u32) -> Bench<Sequencer> {
    let mut block = Bench::new(Sequencer::new(method));
    let peaks = (integer(block.position.format()), integer(FREQUENCY), any::<bool>());
    // From this attempt on, a peak may wait that is as strong, or stronger.
    let rivals = prop::option::of((0..16_usize, any::<bool>()));
    let runs = (with_gaps(answers(), method.candidates, 1), with_gaps(answers(), 16, 1));
    for_all(
        cases,
        (peaks, runs, rivals),
        |((position, offset, is_certain), (scores, verdicts), rival)| {
            (block.peak_position.next, block.peak_offset.next) = (position, offset);
            let own_strength =
                strength(method.shape, method.certainty().unwrap()) + i64::from(is_certain);
            block.peak_strength.next = own_strength;
            block.waiting.next = true;
            block.settle();
            assert!(block.take.val() && !block.busy.val());
            wait(&mut block, Sequencer::PULSE_LATENCY);
            assert!(block.measure.val() && block.position.val() == position);
            block.waiting.next = false;
            wait(&mut block, 3);
            let position = position + 1;
            (block.measured.next, block.measured_position.next) =
                (true, block.position.format().wrap(position));

            let (by_likelihood, mut ranked) = (method.choice == Choice::Likelihood, Vec::new());
            for (alias, (answer, gap)) in method.aliases().zip(scores) {
                let offset = offset + frequency(method, alias as f64 * method.alias_hz());
                serve(&mut block, [position, offset, 0], by_likelihood, (answer, gap), |_| ());
                let likelihood = if passes(answer) { answer.2 } else { 0 };
                ranked.push((if by_likelihood { likelihood } else { answer.0 }, offset));
            }
            ranked.sort_by_key(|&(score, _)| Reverse(score));

            let mut passed = false;
            for (count, (attempt, verdict)) in
                method.attempts().into_iter().zip(verdicts).enumerate()
            {
                let offset = ranked[attempt.rank].1
                    + frequency(method, attempt.steps as f64 * method.step_hz());
                let want = [position + attempt.samples_late, offset, attempt.estimator as i64];
                serve(&mut block, want, true, verdict, |block| {
                    if let Some((_, is_stronger)) = rival.filter(|&(from, _)| from == count) {
                        (block.waiting.next, block.peak_strength.next) =
                            (true, own_strength + i64::from(is_stronger));
                    }
                });
                passed = passes(verdict.0);
                if passed || rival == Some((count, true)) {
                    break;
                }
            }
            wait(&mut block, Sequencer::PULSE_LATENCY);
            block.waiting.next = false;
            let pulses = [block.report.val(), block.demodulate.val(), block.reporting.val()];
            assert_eq!((pulses, block.failed.val()), ([passed || is_certain; 3], !passed));
            block.demodulated.next = block.reporting.val();
            wait(&mut block, 2);
        },
    );
    block
}

#[test]
fn candidates_are_ranked_and_then_attempted_until_one_passes_or_a_stronger_peak_waits() {
    checked(Method { candidates: 3, estimation: Estimation::Average2, ..USUAL }, 30);
    checked(Method { candidates: 15, choice: Choice::Likelihood, ..USUAL }, 30);
    checked(Method { choice: Choice::Distance, ..USUAL }, 30);
    checked(USUAL, 30).assert_verilog_agrees();
}
