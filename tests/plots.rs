//! What `decode --plot` draws.

use crate::support::Workspace;

#[test]
fn every_kind_of_core_gets_a_spectrum_and_each_frame_a_mark() {
    let workspace = Workspace::new();
    for (core, frames, has_constellation) in
        [("oqpsk", 3, false), ("fsk", 3, true), ("burst", 3, true), ("ofdm-cfo", 0, true)]
    {
        workspace.run(&format!("signal {core} --out a.sigmf-meta --frames 3 --ebn0 20"));
        workspace.run(&format!("decode {core} a.sigmf-meta --engine model --plot a.svg"));
        let svg = String::from_utf8(workspace.read("a.svg")).unwrap();
        assert!(svg.contains("Spectrum of the recording") && !svg.contains("NaN"), "{core}");
        assert_eq!(svg.contains("Constellation"), has_constellation, "{core}");
        // One more triangle is in the legend.
        assert_eq!(svg.matches("<polygon").count().saturating_sub(1), frames, "{core}");
    }
}
