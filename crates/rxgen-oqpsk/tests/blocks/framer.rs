use proptest::prelude::*;
use rxgen_oqpsk::rtl::Framer;
use rxgen_oqpsk::{link, standard};
use rxgen_testkit::{Bench, for_all};

const WEAK_BELOW: i64 = 224;

/// The frames that these symbols give, each with whether it failed.
fn frames(
    framer: &mut Bench<Framer>,
    symbols: &[usize],
    energy: impl Fn(usize) -> i64,
) -> Vec<(Vec<u8>, bool)> {
    let (mut frames, mut bytes) = (Vec::new(), None);
    for (n, &symbol) in symbols.iter().enumerate() {
        // The least spacing, and at times a gap.
        for clock in 1..=3 + n % 7 / 5 {
            framer.symbols.offer((clock == 1).then_some(symbol as i64));
            framer.energy.next = energy(n);
            framer.clock();
            assert!(clock == Framer::LATENCY || !framer.start.val() && !framer.bytes.valid.val());
            if framer.start.val() {
                assert!(bytes.replace(Vec::new()).is_none());
            }
            if let Some(byte) = framer.bytes.peek() {
                bytes.as_mut().unwrap().push(byte as u8);
                if framer.last.val() {
                    frames.push((bytes.take().unwrap(), framer.failed.val()));
                }
            }
        }
    }
    frames
}

#[test]
fn the_framer_finds_and_checks_frames() {
    let mut framer = Bench::new(Framer::new(WEAK_BELOW));
    framer.detected.next = true;
    let length = prop_oneof![Just(3), Just(127), 3..=127_usize];
    let psdu = length.prop_flat_map(|n| prop::collection::vec(any::<u8>(), n));
    for_all(
        12,
        (psdu, 0..=6_usize, any::<bool>(), any::<bool>()),
        |(mut psdu, lost, damaged, reserved)| {
            link().frames.seal(&mut psdu);
            psdu[1] ^= u8::from(damaged);
            let mut symbols = standard::symbols(&psdu);
            symbols[11] |= 8 * usize::from(reserved);
            assert_eq!(frames(&mut framer, &symbols[lost..], |_| 8191), [(psdu, damaged)]);
        },
    );

    let zeros = standard::symbols(&[0; 20]);
    let dip = |n: usize| if (14..19).contains(&n) { 0 } else { WEAK_BELOW };
    assert_eq!(frames(&mut framer, &zeros, dip), [(vec![0; 20], false)]);
    let silence = |n: usize| if n < 12 { WEAK_BELOW } else { WEAK_BELOW - 1 };
    assert_eq!(frames(&mut framer, &zeros, silence), [(vec![0; 3], true)]);
    assert_eq!(frames(&mut framer, &standard::symbols(&[0; 3]), silence), [(vec![0; 3], true)]);

    let nothing: [&[usize]; 3] = [&[1, 0, 7, 10, 5, 0], &[0, 0, 7, 11, 5, 0], &[0, 0, 7, 10, 2, 0]];
    for start in nothing {
        assert_eq!(frames(&mut framer, &[start, &[0; 12]].concat(), |_| 500), []);
    }
    assert_eq!(frames(&mut framer, &zeros[..20], |_| 500), []);
    framer.cut_short.next = true;
    framer.clock();
    assert!(
        framer.bytes.valid.val()
            && framer.last.val()
            && framer.failed.val()
            && !framer.locked.val()
    );
    (framer.cut_short.next, framer.detected.next) = (false, false);
    assert_eq!(frames(&mut framer, &zeros, |_| 500), []);
    framer.assert_verilog_agrees();
}
