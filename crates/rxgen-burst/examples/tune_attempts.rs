//! Searches for the table of attempts that loses the fewest bursts, and compares it with the one in use.
//!
//! `cargo run --release -p rxgen-burst --example tune_attempts [BURSTS [SEED]]`
//!
//! The model receives BURSTS bursts on each of five channels. Where the first attempt fails, every
//! possible attempt is tried. The table then grows by the attempt that rescues most of the bursts that
//! are still lost. Last, the model runs with each table on the same number of new bursts.

use std::cmp::Reverse;

use anyhow::{Context, Result, ensure};
use num_complex::Complex64;
use rxgen_burst::attempts::{ATTEMPTS, Attempt, MOST_SAMPLES_LATE, MOST_STEPS, RANKS};
use rxgen_burst::format::{SAMPLES_PER_SYMBOL, Shape};
use rxgen_burst::method::Method;
use rxgen_burst::model::{BurstModel, Trial};
use rxgen_lab::channel::Channel;
use rxgen_lab::scene::{Scene, Sent};
use rxgen_receiver::{Core, Event, Model, quantise};

const USUAL_BURSTS: usize = 10_000;
const USUAL_SEED: u64 = 1;

/// The default settings, without a strobe and with one.
const UNANNOUNCED: Method = Method::USUAL;
const SLOTTED: Method = Method { max_offset_hz: 400.0, window: Some(5), ..UNANNOUNCED };
/// The shortest burst, with its usual pilots and candidates.
const SHORT: Method = Method {
    shape: Shape { payload_bytes: 4, pilots: 6, ..Shape::USUAL },
    candidates: 5,
    ..UNANNOUNCED
};

struct Case {
    name: &'static str,
    method: Method,
    /// Near the ratio at which 1 % of bursts are lost.
    cnr_db: f64,
    doppler_hz: Option<f64>,
}

const CASES: [Case; 5] = [
    Case { name: "White noise, 4 bytes", method: SHORT, cnr_db: 3.0, doppler_hz: None },
    Case { name: "White noise, strobe", method: SLOTTED, cnr_db: 3.0, doppler_hz: None },
    Case { name: "White noise, unannounced", method: UNANNOUNCED, cnr_db: 3.2, doppler_hz: None },
    Case {
        name: "Fading, 1 antenna, unannounced",
        method: UNANNOUNCED,
        cnr_db: 19.0,
        doppler_hz: Some(10.0),
    },
    Case {
        name: "Fading, 2 antennas, strobe",
        method: Method { branches: 2, ..SLOTTED },
        cnr_db: 9.0,
        doppler_hz: Some(10.0),
    },
];

/// Each seed gives separate streams of random numbers for the two jobs.
#[derive(Clone, Copy)]
enum Job {
    Tuning,
    Comparing,
}

#[derive(Clone, Copy)]
struct Run {
    bursts: usize,
    seed: u64,
}

impl Run {
    /// Sends bursts to a model with these attempts, and returns how many it lost. `inspect` is given
    /// each peak that lies within a symbol of a burst's start, with that burst.
    fn losses(
        self,
        job: Job,
        case: usize,
        attempts: &[Attempt],
        mut inspect: impl FnMut(&Trial, &Sent),
    ) -> Result<usize> {
        let Case { method, cnr_db, doppler_hz, .. } = CASES[case];
        let channel =
            Channel { doppler_hz, ..Channel::usual(&method, method.sample_rate(), Some(cnr_db)) };
        let stream = (CASES.len() * job as usize + case) as u64;
        let mut scene = Scene::new(&method.link()?, channel, self.seed, stream);
        let mut model = BurstModel::new(method, attempts.to_vec());

        let (mut sent, mut now, mut received) = (Vec::<Sent>::new(), 0, 0);
        for burst in 0..=self.bursts {
            let (mut samples, mut events) = (Vec::new(), Vec::new());
            if burst < self.bursts {
                let payload = scene.random_frame(method.shape.payload_bytes);
                sent.push(scene.send(payload, &mut samples));
            } else {
                scene.idle(method.flush_samples(), &mut samples);
            }
            // A peak may wait for up to a burst's length.
            let recent = &sent[sent.len().saturating_sub(3)..];
            for antennas in samples.chunks(method.branches) {
                model.side(recent.iter().any(|burst| burst.strobe == Some(now)).into());
                for &sample in antennas {
                    let [re, im] = quantise(sample).map(f64::from);
                    if let Some(trial) = model.step_to_trial(Complex64::new(re, im), &mut events) {
                        let distance = |burst: &Sent| (burst.start - trial.position() as f64).abs();
                        let near = recent
                            .iter()
                            .filter(|burst| distance(burst) < SAMPLES_PER_SYMBOL as f64);
                        near.for_each(|burst| inspect(trial, burst));
                    }
                }
                now += 1;
            }
            let is_good = |event: &&Event| matches!(event, Event::Frame(got) if got.ok && recent.iter().any(|b| b.bytes == got.bytes));
            received += events.iter().filter(is_good).count();
        }
        Ok(self.bursts - received)
    }

    /// Starts from the attempt that takes the search at its word, which the other `choice`s rely on.
    fn tuned(self) -> Result<Vec<Attempt>> {
        let (possible, mut table) = (possible_attempts(), vec![ATTEMPTS[0]]);
        // For each burst that is still lost: which of the possible attempts would rescue it.
        let mut lost: Vec<Vec<bool>> = Vec::new();
        for case in 0..CASES.len() {
            self.losses(Job::Tuning, case, &table, |trial, burst| {
                let rescues = |attempt: &Attempt| {
                    let (frame, _) = trial.run(*attempt);
                    frame.ok && frame.bytes == burst.bytes
                };
                if !rescues(&table[0]) {
                    lost.push(possible.iter().map(rescues).collect());
                }
            })?;
        }
        while table.len() < ATTEMPTS.len() {
            let unused = (0..possible.len()).filter(|&n| !table.contains(&possible[n]));
            let rescued = |n: &usize| lost.iter().filter(|rescuers| rescuers[*n]).count();
            let best = unused.min_by_key(|n| Reverse(rescued(n))).context("no attempt is left")?;
            lost.retain(|rescuers| !rescuers[best]);
            table.push(possible[best]);
        }
        Ok(table)
    }
}

fn possible_attempts() -> Vec<Attempt> {
    let mut attempts = Vec::new();
    for rank in 0..RANKS {
        for samples_late in -MOST_SAMPLES_LATE..=MOST_SAMPLES_LATE {
            for steps in -MOST_STEPS..=MOST_STEPS {
                let with = |estimator| Attempt { rank, samples_late, steps, estimator };
                attempts.extend((0..UNANNOUNCED.estimators().len()).map(with));
            }
        }
    }
    attempts
}

fn main() -> Result<()> {
    const USAGE: &str = "usage: tune_attempts [BURSTS [SEED]]";
    let mut arguments = std::env::args().skip(1);
    let bursts = arguments.next().map_or(Ok(USUAL_BURSTS), |text| text.parse()).context(USAGE)?;
    let seed = arguments.next().map_or(Ok(USUAL_SEED), |text| text.parse()).context(USAGE)?;
    ensure!(bursts > 0 && arguments.next().is_none(), USAGE);
    let run = Run { bursts, seed };

    let table = run.tuned()?;
    println!("pub const ATTEMPTS: [Attempt; {}] = [", table.len());
    for Attempt { rank, samples_late, steps, estimator } in &table {
        println!("    attempt({rank}, {samples_late}, {steps}, {estimator}),");
    }
    let shared = table.iter().filter(|attempt| ATTEMPTS.contains(attempt)).count();
    println!("];\n\n{shared} of these are in the table in use.\n");

    let heading = format!("Lost, of {bursts} new bursts each");
    println!("{heading:<40} {:>10} {:>10}", "in use", "found");
    let mut totals = [0; 2];
    for (case, Case { name, cnr_db, .. }) in CASES.iter().enumerate() {
        print!("{:<40}", format!("{name}, {cnr_db} dB"));
        for (total, attempts) in totals.iter_mut().zip([&ATTEMPTS[..], &table]) {
            let lost = run.losses(Job::Comparing, case, attempts, |_, _| ())?;
            *total += lost;
            print!(" {lost:>10}");
        }
        println!();
    }
    println!("{:<40} {:>10} {:>10}", "Together", totals[0], totals[1]);
    Ok(())
}
