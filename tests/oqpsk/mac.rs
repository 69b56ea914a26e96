//! Energy detection, clear-channel assessment and latency.

use num_complex::Complex64;
use rxgen_hdl::Simulator;
use rxgen_lab::channel::Channel;
use rxgen_lab::scene::Scene;
use rxgen_oqpsk::{Method, link};
use rxgen_receiver::{Core, port_word, quantise};

struct Moment {
    energy_dbfs: f64,
    busy_by_energy: bool,
    busy_by_carrier: bool,
    last_byte: bool,
}

/// The ports after each sample.
fn watch(samples: &[Complex64], threshold: i64) -> Vec<Moment> {
    let mut core = Simulator::new(Method::default().rtl());
    (core.m_axis_tready.next, core.controls[0].next) = (true, threshold);
    let step = |&sample: &Complex64| {
        core.s_axis_tdata[0].next = port_word(quantise(sample)).into();
        let mut last_byte = false;
        for clock in 0..6 {
            core.s_axis_tvalid.next = clock == 0;
            core.clock();
            last_byte |=
                core.m_axis_tvalid.val() && core.m_axis_tlast.val() && !core.m_axis_tuser.val();
        }
        let [busy_by_energy, busy_by_carrier] =
            ["cca_energy", "cca_carrier"].map(|port| core.assessments.by_name(port).unwrap().val());
        Moment {
            energy_dbfs: Method::default()
                .meta_scales()
                .rssi
                .apply(core.readings.by_name("energy").unwrap().val()),
            busy_by_energy,
            busy_by_carrier,
            last_byte,
        }
    };
    samples.iter().map(step).collect()
}

/// Noise at -56 dBFS around a frame. Returns the samples, and where the frame starts and ends.
fn frame_at(level_dbfs: f64, octets: usize) -> (Vec<Complex64>, usize, usize) {
    let channel = Channel { level_dbfs, ..Channel::new(&link(), 4e6, Some(level_dbfs + 68.04)) };
    let (mut scene, mut samples) = (Scene::new(&link(), channel, 6, octets as u64), Vec::new());
    let bytes = scene.random_frame(octets);
    scene.send_after(500e-6, bytes, &mut samples);
    let end = samples.len();
    scene.idle(1200, &mut samples);
    (samples, 2000, end)
}

#[test]
fn the_energy_follows_the_level_within_eight_symbols() {
    for level_dbfs in [-40.0, -25.0, -6.0] {
        let (samples, start, end) = frame_at(level_dbfs, 10);
        let moments = watch(&samples, 0);
        assert!(
            moments[start + 600..end]
                .iter()
                .all(|m| (m.energy_dbfs - level_dbfs).abs() < 1.5 && m.busy_by_energy)
        );
        for idle in [&moments[600..start], &moments[end + 900..]] {
            assert!(idle.iter().all(|m| m.energy_dbfs < -55.0 && !m.busy_by_energy));
        }
        let scale = Method::default().meta_scales().rssi;
        let above = ((level_dbfs + 3.0 - scale.offset) / scale.scale) as i64;
        assert!(watch(&samples, above).iter().all(|m| !m.busy_by_energy));
    }
}

#[test]
fn carrier_sense_sees_a_frame_under_the_noise_and_not_louder_noise() {
    let (samples, start, end) = frame_at(-58.0, 10);
    let moments = watch(&samples, 0);
    assert!(moments[start + 10 * 64..end].iter().all(|m| m.busy_by_carrier && !m.busy_by_energy));
    assert!(moments[end + 100..].iter().all(|m| !m.busy_by_carrier));

    let mut noise = Vec::new();
    Scene::new(&link(), Channel::new(&link(), 4e6, Some(10.0)), 6, 0).idle(40_000, &mut noise);
    let moments = watch(&noise, 0);
    let false_alarms = moments.iter().filter(|m| m.busy_by_carrier).count();
    assert!(
        false_alarms < 400 && moments[1000..].iter().all(|m| m.busy_by_energy),
        "{false_alarms}"
    );
}

#[test]
fn the_last_byte_comes_within_12_microseconds() {
    for octets in [5, 6, 20] {
        let (samples, _, end) = frame_at(-50.0, octets);
        let delay = watch(&samples, 0).iter().position(|m| m.last_byte).unwrap() - end;
        assert!(delay <= 48, "{delay} samples");
    }
}
