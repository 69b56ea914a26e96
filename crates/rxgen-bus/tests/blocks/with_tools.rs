//! Proofs by temporal induction in Yosys, on the emitted Verilog. `sim/formal/` has the properties.

use std::path::Path;

use rxgen_bus::Protocol;
use rxgen_testkit::prove;

use crate::endpoint::Endpoint;

fn assert_proven(name: &str, protocol: Protocol, fault: (&str, &str)) {
    let properties =
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../sim/formal/{name}.v"));
    prove(&properties, &Endpoint::new(protocol), fault);
}

#[test]
fn axi_lite_keeps_its_handshakes_and_its_data() {
    assert_proven("axi_lite", Protocol::AxiLite, ("arvalid && !has_read", "arvalid"));
}

#[test]
fn wishbone_acknowledges_each_transfer_once() {
    assert_proven("wishbone", Protocol::Wishbone, ("cyc_i && stb_i", "stb_i"));
}

#[test]
fn no_spi_master_can_disturb_a_transfer() {
    assert_proven(
        "spi",
        Protocol::Spi,
        ("assign miso = sent", "assign miso = sent || stepped || mosi"),
    );
}
