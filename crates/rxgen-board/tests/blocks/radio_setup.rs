use proptest::prelude::*;
use rxgen_board::at86rf215::{RadioState, SpiMaster, StatusPrinter};
use rxgen_testkit::{Bench, for_all};

#[test]
fn an_access_is_24_bits_in_mode_0_at_under_4_mhz() {
    for (clock_mhz, half_clocks) in [(12, 2), (24, 4), (100, 13)] {
        let mut spi = Bench::new(SpiMaster::new(1e6 * f64::from(clock_mhz)));
        for_all(4, (0..1_i64 << 24, any::<u8>()), |(word, reply)| {
            (spi.word.next, spi.start.next) = (word, true);
            let (mut sent, mut rises) = (0, Vec::new());
            for clock in 0..51 * half_clocks + 1 {
                let (was_high, offered) = (spi.sclk.val(), spi.mosi.val());
                spi.clock();
                spi.start.next = false;
                assert_eq!(spi.done.val(), clock == 51 * half_clocks);
                if spi.sclk.val() && !was_high {
                    assert!(!spi.select_n.val() && spi.mosi.val() == offered);
                    sent = sent << 1 | i64::from(offered);
                    rises.push(clock);
                } else if was_high && !spi.sclk.val() {
                    spi.miso.next = reply << (rises.len() % 8) >= 128;
                }
            }
            assert!(
                rises.len() == 24
                    && rises.windows(2).all(|pair| pair[1] - pair[0] == 2 * half_clocks)
            );
            assert_eq!((sent, spi.reply.val(), spi.select_n.val()), (word, reply.into(), true));
        });
        if clock_mhz == 12 {
            spi.assert_verilog_agrees();
        }
    }
}

#[test]
fn a_state_is_told_between_frames_and_a_fault_even_inside_one() {
    let mut status = Bench::new(StatusPrinter::new(false));
    // After one clock of a byte being taken, the last of its frame or not, or of a question.
    let mut told = |state: RadioState, byte: Option<bool>, asked: bool| {
        (status.taken.next, status.last.next) = (byte.is_some(), byte == Some(true));
        (status.state.next, status.asked.next) = (state, asked);
        let mut text = String::new();
        for clock in 0..100 {
            status.port_ready.next = clock % 3 == 0;
            status.clock();
            (status.taken.next, status.asked.next) = (false, false);
            text.extend(status.characters.peek().map(|code| char::from(code as u8)));
        }
        (text, status.has_cut.val())
    };
    let line = |text: &str, has_cut: bool| (text.to_owned(), has_cut);
    assert_eq!(told(RadioState::Starting, None, true), line("# radio: starting\r\n", false));
    assert_eq!(told(RadioState::Receiving, None, false), line("", false));
    assert_eq!(told(RadioState::Receiving, Some(false), true), line("", false));
    assert_eq!(
        told(RadioState::Receiving, Some(true), false),
        line("# radio: receiving\r\n", false)
    );
    assert_eq!(
        told(RadioState::NoLock, Some(false), false),
        line("\r\n# radio: no lock\r\n", true)
    );
    assert_eq!(told(RadioState::Receiving, None, false), line("# radio: receiving\r\n", true));
    assert_eq!(told(RadioState::Receiving, Some(true), false), line("", false));
    status.assert_verilog_agrees();

    let output = b"io: stuck\r\n# radio: missing\r\n# radio: no lock\r\n00 # radio: recei";
    assert_eq!(RadioState::last_in(output), Some(RadioState::NoLock));
}
