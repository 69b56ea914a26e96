//! Whole designs, between models of the ADC and the microcontroller.

use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use rxgen_lab::interference::{Beside, Interference};
use rxgen_link::bits::top_bit_first;

use super::rig::{ADC_RATE, Air, BELOW_HZ, RECEIVE, Rig};
use crate::support::number;

fn oqpsk() -> MutexGuard<'static, Rig> {
    static RIG: LazyLock<Mutex<Rig>> = LazyLock::new(|| Mutex::new(Rig::new("oqpsk")));
    RIG.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Every frame arrives, with its start to this many of the core's samples, and its offset to this many Hz.
fn assert_measures(rig: &Rig, air: Air, samples: f64, hz: f64) {
    let (sent, received, core) =
        (rig.play(RECEIVE, air), rig.received(), rig.design.core().unwrap());
    assert_eq!(sent.len(), received.len());
    for (sent, frame) in sent.iter().zip(received) {
        let start = sent.start * core.sample_rate() / ADC_RATE;
        assert_eq!(frame[core.link().unwrap().frames.bytes_name], hex::encode(&sent.bytes));
        assert!((number(&frame["sample"]) - start).abs() <= samples, "{start}: {frame}");
        assert!((number(&frame["cfo_hz"]) - sent.cfo_hz).abs() <= hz, "{}: {frame}", sent.cfo_hz);
        assert!(
            (number(&frame["rssi_dbfs"]) - air.channel(&*core).level_dbfs).abs() < 1.5,
            "{frame}"
        );
    }
}

#[test]
fn frames_come_with_their_time_offset_and_level_up_to_full_scale() {
    for noise_steps in [1.0, 11.0] {
        assert_measures(&oqpsk(), Air { noise_steps, ..Air::new(38.0, 4) }, 2.0, 2e3);
    }
}

#[test]
fn it_follows_the_side_in_both_layouts_and_with_either_sign_of_q() {
    let rig = oqpsk();
    for (registers, shift_hz) in [
        ("write:1:1 write:3:c0", BELOW_HZ),
        ("write:3:c0 write:3:40 write:1:1", -BELOW_HZ),
        // Older firmware has the transmitter's control in register 3.
        ("write:1:7 write:3:1", BELOW_HZ),
        ("write:1:7 write:1:3", -BELOW_HZ),
        ("write:3:c0 write:3:0", 0.0),
        ("write:3:40 listen run:100 write:3:c0", BELOW_HZ),
        ("write:3:c0 other:3:40 cut:3:40 write:43:40 write:b:40 write:0:40 read:3:c0", BELOW_HZ),
    ] {
        for level in [0, 1] {
            let steps = format!("q_invert:{level} {registers} listen run");
            let air = Air { shift_hz, noise_steps: 20.0, ..Air::new(14.0, 2) };
            assert_eq!(rig.count_lost(&steps, air), 0, "{steps}");
        }
    }
    assert_eq!(rig.count_lost("write:3:40 listen run", Air::new(14.0, 2)), 2);
}

#[test]
fn each_register_reads_back_with_or_without_the_adcs_clock() {
    let each = |verb: &str, value: fn(u8) -> u8| {
        (1..=6).map(|address| format!("{verb}:{address}:{:x} ", value(address))).collect::<String>()
    };
    let (first, second) = (|address: u8| 0x13 * address, |address: u8| !(0x13 * address));
    let steps = [
        each("read", |_| 0),
        each("write", first),
        each("read", first),
        "listen ".to_owned(),
        each("write", second),
        each("read", second),
    ];
    oqpsk().play(&(steps.concat() + "read:7:0 read:9:0 run"), Air::new(14.0, 1));
}

#[test]
fn bytes_come_at_the_rate_that_the_host_asked_for() {
    let rig = oqpsk();
    for (register, samples_per_byte) in [(0, 4), (3, 4), (4, 8), (5, 16)] {
        let steps = format!("write:2:{register} write:3:c0 listen");
        rig.play(&format!("{steps} run:32016"), Air::new(14.0, 2));
        assert_eq!(rig.workspace.read("stream").len(), 32000 / samples_per_byte / 32 * 32);
        assert_eq!(rig.count_lost(&format!("{steps} run"), Air::new(14.0, 2)), 0);
    }
}

#[test]
fn a_capture_starts_afresh_after_a_stop_a_transmission_or_a_trigger() {
    let (rig, air) = (oqpsk(), Air::new(20.0, 2));
    // This is within the first frame's bytes.
    let start = rig.play(RECEIVE, air)[0].start as usize + 12_000;
    for steps in [
        format!("listen run:{} stop run:1000 listen", start - 1000),
        format!("listen run:{} transmit run:1000 listen", start - 1000),
        format!("write:1:80 listen run:{start} trigger"),
    ] {
        let (sent, received) = (rig.play(&format!("write:3:c0 {steps} run"), air), rig.received());
        assert!(
            received.len() == 1 && received[0]["psdu"] == hex::encode(&sent[1].bytes),
            "{steps}"
        );
        let expected = (sent[1].start - start as f64) * 4e6 / ADC_RATE;
        assert!(
            (number(&received[0]["sample"]) - expected).abs() < 3.0,
            "{steps}: {expected} {received:?}"
        );
    }
}

#[test]
fn oqpsk_bears_a_neighbour_25_db_stronger_at_5_mhz() {
    for hz in [-5e6, 5e6] {
        let interference =
            Interference { neighbour: Some(Beside { hz, db: 25.0 }), ..Interference::default() };
        assert_eq!(oqpsk().count_lost(RECEIVE, Air { interference, ..Air::new(11.0, 20) }), 0);
    }
}

#[test]
fn decode_tells_of_a_missing_side_and_of_too_much_gain() {
    let rig = oqpsk();
    let notes = |steps: &str, noise_steps: f64| {
        rig.play(steps, Air { noise_steps, ..Air::new(14.0, 2) });
        rig.workspace.run("decode oqpsk stream").stderr
    };
    assert!(notes("listen run", 4.0).contains("which side"));
    assert!(notes(RECEIVE, 60.0).contains("less gain"));
    assert_eq!(notes(RECEIVE, 20.0).lines().count(), 1);
}

/// It runs on half the clock. The signal is a tenth of the ADC's step, so any bias of rounding would bury it.
#[test]
fn fsk_receives_far_under_the_adcs_step() {
    assert_measures(&Rig::new("fsk"), Air { noise_steps: 0.7, ..Air::new(20.0, 3) }, 8.0, 300.0);
}

#[test]
fn ble_has_the_wide_filters_on_half_the_clock() {
    assert_measures(&Rig::new("ble"), Air::new(25.0, 4), 2.0, 20e3);
}

/// Its channel filter has no multiplier.
#[test]
fn soft_bits_arrive_without_a_gap() {
    let rig = Rig::new("gmsk");
    let sent = rig.play(RECEIVE, Air { octets: Some(100), ..Air::new(15.0, 1) }).remove(0).bytes;
    let notes = rig.workspace.run("decode gmsk stream --output bits").stderr;
    assert_eq!(notes.lines().count(), 1, "{notes}");
    // The stream may be inverted, wholly or in every other bit.
    let changes =
        |bits: Vec<bool>| bits.windows(3).map(|three| three[0] != three[2]).collect::<Vec<bool>>();
    let got = changes(rig.workspace.read("bits").iter().map(|&soft| (soft as i8) < 0).collect());
    let wanted = changes(top_bit_first(sent[50..90].iter().copied()).collect());
    assert!(got.windows(wanted.len()).any(|stretch| stretch == wanted));
}
