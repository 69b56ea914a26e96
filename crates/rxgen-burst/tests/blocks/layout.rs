use rxgen_burst::rtl::Layout;
use rxgen_testkit::Bench;

use crate::support::SHAPES;

#[test]
fn the_pilots_lie_where_the_air_format_has_them() {
    for shape in SHAPES {
        let mut block = Bench::new(Layout::new(shape));
        // The second run restarts after the end, and pauses between its symbols.
        for clocks in [1, 3] {
            (block.restart.next, block.advance.next) = (true, true);
            block.clock();
            block.restart.next = false;
            for place in 0..shape.symbols() {
                let (sign, opens) = (shape.pilot_sign(place), place % shape.pilot_spacing() == 0);
                let got = [block.in_pilot.val(), block.is_negative.val(), block.opens_pilot.val()];
                assert_eq!(got, [sign.is_some(), sign == Some(-1.0), opens]);
                for clock in 0..clocks {
                    block.advance.next = clock == 0;
                    block.clock();
                }
            }
        }
    }
}
