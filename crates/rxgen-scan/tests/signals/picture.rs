//! The waterfall.

use num_complex::Complex64;
use rxgen_scan::Waterfall;

use crate::air::{Air, RATE};

#[test]
fn it_is_small_for_any_length_and_text_stays_text() {
    for samples in [vec![], vec![Complex64::ZERO; 2000], Air::new(1_000_000, 1).samples] {
        let mut waterfall = Waterfall::default();
        samples.chunks(777).for_each(|block| waterfall.push(block));
        let svg = waterfall.svg("<script>&\u{1}", RATE, 0.0, &[]).unwrap();
        assert!(
            svg.contains("&lt;script&gt;&amp;") && !svg.contains('\u{1}') && !svg.contains("\"NaN")
        );
        assert_eq!(svg.contains("<image"), !samples.is_empty());
        assert!(svg.len() < 300_000, "{}", svg.len());
    }
}
