use rxgen_ofdm::downlink::rtl::Schedule;
use rxgen_testkit::Bench;

use super::downlink;

/// The jobs that one symbol starts, in words. Each job takes three clocks.
fn jobs(schedule: &mut Bench<Schedule>, slot: i64, symbol: i64) -> String {
    (schedule.arrived_slot.next, schedule.arrived_symbol.next) = (slot, symbol);
    let (mut jobs, mut end) = (Vec::new(), usize::MAX);
    for clock in 0.. {
        (schedule.arrived.next, schedule.finished.next) = (clock == 0, clock == end);
        schedule.clock();
        let (row, first) = (schedule.channel_row.val(), schedule.first_reference.val());
        let against = if schedule.has_previous.val() { " on" } else { "" };
        for (starts, job) in [
            (&schedule.clear_terms, "clear".to_owned()),
            (&schedule.start_signs, "signs".to_owned()),
            (&schedule.start_channel, format!("row {row} from {first}")),
            (&schedule.start_correlation, format!("compare{against}")),
            (&schedule.start_terms, format!("terms {}", schedule.symbol.val())),
            (&schedule.start_judging, format!("judge {}", schedule.frames.val())),
            (&schedule.send, "send".to_owned()),
        ] {
            if starts.val() {
                jobs.push(job);
                end = clock + 3;
            }
        }
        if schedule.is_idle.val() {
            break;
        }
    }
    jobs.join(", ")
}

#[test]
fn each_symbol_starts_the_jobs_that_its_place_and_the_ports_call_for() {
    let mut schedule = Bench::new(Schedule::new(downlink(&[])));
    (schedule.comb.next, schedule.skipped_subframes.next, schedule.frame_count.next) =
        (4, 0b10_0000_0111, 2);
    for (ports, slot, symbol, want) in [
        (1, 0, 0, "signs, row 8 from 4, compare"),
        (2, 0, 4, "signs, row 10 from 1, compare, row 11 from 4, compare"),
        (2, 0, 1, ""),
        (4, 1, 0, "signs, row 12 from 4, compare on, row 13 from 1, compare on"),
        (2, 1, 1, "clear, signs, terms 1"),
        (4, 1, 1, "clear, signs, row 6 from 1, row 7 from 4, terms 1, terms 0"),
        (2, 1, 3, ""),
        (1, 1, 4, "signs, row 14 from 1, compare on, terms 3"),
        (4, 1, 4, "signs, row 14 from 1, compare on, row 15 from 4, compare on"),
        (1, 5, 0, ""),
        (1, 6, 0, "signs, row 8 from 4, compare"),
        (1, 8, 0, "signs, row 8 from 4, compare on"),
        (1, 19, 0, ""),
        (1, 19, 4, "send"),
        (1, 19, 4, "judge 2, send"),
        (1, 19, 4, "send"),
    ] {
        (schedule.is_diverse.next, schedule.has_four_ports.next) = (ports > 1, ports == 4);
        assert_eq!(
            jobs(&mut schedule, slot, symbol),
            want,
            "{ports} ports, slot {slot}, symbol {symbol}"
        );
    }
    schedule.assert_verilog_agrees();
}
