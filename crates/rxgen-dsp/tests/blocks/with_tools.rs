//! Proofs by temporal induction in Yosys, on the emitted Verilog. `sim/formal/` has the properties.

use std::path::Path;

use rxgen_dsp::{Fifo, FrameBuffer, Pacer};
use rxgen_hdl::prelude::*;

fn prove(name: &str, module: &dyn Module, fault: (&str, &str)) {
    let properties =
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../sim/formal/{name}.v"));
    rxgen_testkit::prove(&properties, module, fault);
}

#[test]
fn the_fifo_keeps_every_word_in_order() {
    prove("fifo", &Fifo::new(unsigned(2), 3), ("tail <= tail + 1", "tail <= tail + 2"));
}

#[test]
fn an_adc_never_waits_at_the_input() {
    prove("input_handshake", &Pacer::new(6), ("remaining == 1", "remaining == 0"));
}

#[test]
fn an_offer_at_the_output_holds_until_it_is_taken() {
    prove("output_handshake", &FrameBuffer::new(3), ("(ready || !valid)", "1'b1"));
}

#[derive(Module)]
struct Narrowing {
    wide: Input,
    narrow: Output,
    rounded: Narrow,
}

impl Logic for Narrowing {
    #[hdl_gen]
    fn update(&mut self) {
        self.rounded.next = self.wide.val();
        self.narrow.next = self.rounded.val();
    }
}

#[test]
fn saturation_never_wraps() {
    let module = Narrowing {
        wide: Input::new(signed(20)),
        narrow: Output::new(signed(8)),
        rounded: Narrow::new(5, signed(8)),
    };
    prove("saturation", &module, ("-127", "-128"));
}
