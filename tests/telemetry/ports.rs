//! The ports of a core that corrects, cycle by cycle.

use rxgen_lab::channel::Channel;
use rxgen_lab::scene::Scene;
use rxgen_receiver::quantise;

use crate::harness::Harness;

#[test]
fn a_stalled_consumer_loses_whole_frames_and_the_flywheels_guesses_leave_no_trace() {
    let settings = ["framing=ccsds", "reed_solomon=dual", "length=8", "derandomise=true"];
    let design = rxgen_cores::design("gmsk", &settings).unwrap();
    let core = design.core().unwrap();
    let link = core.link().unwrap();
    let channel = Channel::new(&link, core.sample_rate(), Some(11.5));
    let (mut scene, mut samples) = (Scene::new(&link, channel, 3, 0), Vec::new());
    let frames: Vec<Vec<u8>> = (0..4).map(|_| scene.random_frame(8)).collect();
    let sent = scene.send_burst(Some(0.1), frames.clone(), &mut samples);
    // Long enough for the flywheel to open three more.
    scene.idle(4 * 1800, &mut samples);
    let samples: Vec<_> = samples.into_iter().map(quantise).collect();

    let run = |ready_from: usize| {
        let (mut harness, mut corrected) = (Harness::new(&design), Vec::new());
        for (n, sample) in samples.iter().enumerate() {
            let before = harness.packets.len();
            harness.feed(&[*sample], |_| core.clocks_per_sample(), |_| n >= ready_from);
            let count = harness.core.meta_corrected.as_ref().unwrap().val();
            corrected.extend((harness.packets.len() > before).then_some(count));
        }
        assert!(!harness.core.status_frame.val() && harness.bytes.is_empty());
        (harness.packets.into_iter().zip(corrected).collect::<Vec<_>>(), harness.overflows)
    };
    let (all, overflows) = run(0);
    assert!(
        all.iter()
            .map(|((bytes, failed, _), _)| (bytes, *failed))
            .eq(frames.iter().map(|bytes| (bytes, false)))
    );
    assert!(overflows == 0 && all.iter().any(|(_, corrected)| *corrected != all[0].1));

    // The second frame starts while the first still waits.
    let (some, overflows) = run(sent[2].start as usize + 4 * 270);
    assert_eq!((some, overflows), ([&all[..1], &all[2..]].concat(), 1));
    assert_eq!(run(samples.len() - 2), (all[..1].to_vec(), 3));
}
