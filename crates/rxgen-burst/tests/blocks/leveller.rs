use rxgen_burst::rtl::Leveller;
use rxgen_testkit::Bench;

#[test]
fn the_level_is_the_nearest_eighth_of_an_octave() {
    let mut block = Bench::new(Leveller::new(19));
    let rising = (0..13_000).map(|n| (64.0 * (f64::from(n) / 1000.0).exp2()) as i64);
    let values: Vec<i64> = [0, (1 << 19) - 1].into_iter().chain(rising).collect();
    let mut errors = Vec::new();
    for (clock, &value) in values.iter().enumerate() {
        block.values.offer(Some(value));
        let wanted =
            clock.checked_sub(Leveller::LATENCY).map(|n| 8.0 * (values[n].max(1) as f64).log2());
        assert_eq!(block.levels.valid.val(), wanted.is_some());
        errors.extend(wanted.map(|wanted| block.levels.data.val() as f64 - wanted));
        block.clock();
    }
    assert!(errors.iter().all(|error| error.abs() < 0.7));
    assert!((errors.iter().sum::<f64>() / errors.len() as f64).abs() < 0.1);
}
