use rxgen_gmsk::rtl::BitDecoder;
use rxgen_testkit::{Bench, for_all, with_gaps};

#[test]
fn soft_bits_follow_the_precoding() {
    for precoded in [true, false] {
        let (mut decoder, mut previous, mut count) =
            (Bench::new(BitDecoder::new(precoded)), 0_i64, 0);
        for_all(5, with_gaps(-127..=127_i64, 60, BitDecoder::LATENCY), |projections| {
            for (projection, clocks) in projections {
                count += 1;
                let inverted =
                    (projection < 0) ^ if precoded { count % 4 >= 2 } else { previous < 0 };
                let size =
                    if precoded { projection.abs() } else { projection.abs().min(previous.abs()) };
                previous = projection;
                for clock in 1..=clocks {
                    decoder.projections.offer((clock == 1).then_some(projection));
                    decoder.clock();
                    let expected = (clock == BitDecoder::LATENCY).then_some(if inverted {
                        -size
                    } else {
                        size
                    });
                    assert_eq!(decoder.bits.peek(), expected);
                }
                assert_eq!(decoder.one.val(), inverted);
            }
        });
        if !precoded {
            decoder.assert_verilog_agrees();
        }
    }
}
