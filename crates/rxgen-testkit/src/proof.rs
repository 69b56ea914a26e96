//! Proofs by temporal induction in Yosys, on the emitted Verilog.

use std::fs;
use std::path::Path;

use rxgen_hdl::Module;
use rxgen_tools::Tool;

const SCRIPT: &str = "read_verilog dut.v; read_verilog -formal proof.v; hierarchy -top proof; proc; \
                      memory_collect; memory_map; flatten; opt -fast; async2sync; chformal -lower; \
                      sat -tempinduct -prove-asserts -set-assumes -set-init-zero -maxsteps 24";

/// The properties must hold for `module`, as `dut`, and must fail once `sound` is replaced by `broken`.
#[track_caller]
pub fn prove(properties: &Path, module: &dyn Module, (sound, broken): (&str, &str)) {
    let (folder, verilog) =
        (tempfile::tempdir().unwrap(), rxgen_hdl::verilog::export(module, "dut", "").unwrap());
    fs::copy(properties, folder.path().join("proof.v")).unwrap();
    assert!(verilog.contains(sound), "{verilog}");
    for (text, verdict) in [
        (verilog.clone(), "Induction step proven"),
        (verilog.replace(sound, broken), "model found for base case"),
    ] {
        fs::write(folder.path().join("dut.v"), text).unwrap();
        Tool::Yosys.run(folder.path(), ["-q", "-l", "log", "-p", SCRIPT]).unwrap();
        let log = fs::read_to_string(folder.path().join("log")).unwrap();
        assert!(log.contains(verdict), "{}: {log}", properties.display());
    }
}
