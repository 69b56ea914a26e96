//! Builds a small on-off keying receiver from rxgen's blocks, simulates it, and prints its Verilog.
//!
//! `cargo run -p rxgen-dsp --example ook_receiver > ook_rx.v`

use rxgen_dsp::{Cordic, MovingSum};
use rxgen_hdl::prelude::*;
use rxgen_hdl::{Simulator, verilog};

const SAMPLES_PER_BIT: usize = 8;
const CLOCKS_PER_SAMPLE: usize = 8;
/// Of the carrier while it is on, in counts.
const AMPLITUDE: f64 = 1000.0;

/// On-off keying receiver. Samples come at least 8 clocks apart, at any offset and phase.
#[derive(Module)]
struct OokReceiver {
    samples: StreamIn<Iq>,
    bits: StreamOut<bool>,
    envelope: Cordic,
    /// The matched filter.
    filter: MovingSum,
    is_on: Wire<bool>,
    was_on: Reg<bool>,
    /// Samples until the next decision.
    countdown: Reg,
    threshold: Const,
    samples_per_bit: Const,
}

impl OokReceiver {
    fn new() -> Self {
        let threshold = Cordic::GAIN * AMPLITUDE * SAMPLES_PER_BIT as f64 / 2.0;
        Self {
            samples: StreamIn::new(signed(12)),
            bits: StreamOut::default(),
            envelope: Cordic::new(signed(12), 8, CLOCKS_PER_SAMPLE - 2),
            filter: MovingSum::new(unsigned(13), SAMPLES_PER_BIT),
            is_on: Wire::default(),
            was_on: Reg::default(),
            countdown: Reg::new(Format::up_to(SAMPLES_PER_BIT - 1)),
            threshold: Const::new(threshold as i64),
            samples_per_bit: Const::count(SAMPLES_PER_BIT),
        }
    }
}

impl Logic for OokReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.samples, &mut self.envelope.values);
        self.filter.values.valid.next = self.envelope.done.val();
        self.filter.values.data.next = self.envelope.magnitude.val();
        self.is_on.next = self.filter.sum.data.val() > self.threshold.val();
        self.bits.data.next = self.is_on.val();
        self.bits.valid.next = false;
        if self.filter.sum.valid.val() {
            self.was_on.next = self.is_on.val();
            self.countdown.next = self.countdown.val() - 1;
            // The filter crosses the threshold half a bit before it is full.
            if self.is_on.val() != self.was_on.val() {
                self.countdown.next = (self.samples_per_bit.val() >> 1) - 1;
            } else if self.countdown.val() == 0 {
                self.bits.valid.next = true;
                self.countdown.next = self.samples_per_bit.val() - 1;
            }
        }
    }
}

/// The receiver's bits for these, sent on a carrier that is off frequency.
fn simulate(sent: &str) -> String {
    let (mut receiver, mut received) = (Simulator::new(OokReceiver::new()), String::new());
    for (n, bit) in sent.chars().flat_map(|bit| [bit; SAMPLES_PER_BIT]).enumerate() {
        let (amplitude, (sin, cos)) =
            (if bit == '1' { AMPLITUDE } else { 0.0 }, (0.7 * n as f64).sin_cos());
        let sample = Iq::new((amplitude * cos) as i64, (amplitude * sin) as i64);
        for clock in 0..CLOCKS_PER_SAMPLE {
            receiver.samples.offer((clock == 0).then_some(sample));
            receiver.clock();
            received.extend(receiver.bits.peek().map(|bit| if bit { '1' } else { '0' }));
        }
    }
    received
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    eprintln!("received {}", simulate("0010110001110100"));
    print!("{}", verilog::export(&OokReceiver::new(), "ook_rx", "")?);
    Ok(())
}

#[test]
fn it_receives_what_was_sent_and_can_be_emitted() {
    assert!(simulate("0010110001110100").contains("1011000111010"));
    assert!(
        verilog::export(&OokReceiver::new(), "ook_rx", "")
            .unwrap()
            .contains("module ook_rx_cordic")
    );
}
