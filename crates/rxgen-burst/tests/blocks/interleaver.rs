use rxgen_burst::rtl::Interleaver;
use rxgen_testkit::Bench;

use crate::support::SHAPES;

#[test]
fn the_places_and_inversions_are_those_of_the_air_format() {
    for shape in SHAPES {
        let mut block = Bench::new(Interleaver::new(shape));
        // The second run restarts after the end, and pauses between its bits.
        for clocks in [1, 3] {
            (block.restart.next, block.advance.next) = (true, true);
            block.clock();
            block.restart.next = false;
            for (place, sign) in shape.sent_bits() {
                assert_eq!((block.place.val() as usize, block.inverted.val()), (place, sign < 0.0));
                for clock in 0..clocks {
                    block.advance.next = clock == 0;
                    block.clock();
                }
            }
        }
    }
}
