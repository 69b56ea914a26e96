//! Registers, states, memories, clock enables and the shape of the emitted file.

use proptest::prelude::*;
use rxgen_hdl::prelude::*;
use rxgen_hdl::verilog::export;
use rxgen_testkit::{Bench, complex, for_all};

#[derive(Clone, Copy, PartialEq, State)]
enum Phase {
    Filling,
    Running,
}

/// Repeats a stream three values late.
#[derive(Module)]
struct Echo {
    samples: StreamIn<Iq>,
    echoed: StreamOut<Iq>,
    phase: Reg<Phase>,
    address: Reg,
    fetched: Reg<bool>,
    history: Ram<Iq>,
}

impl Logic for Echo {
    #[hdl_gen]
    fn update(&mut self) {
        self.history.write_enable.next = self.samples.valid.val();
        self.history.write_address.next = self.address.val();
        self.history.write_data.next = self.samples.data.val();
        self.history.read_enable.next = true;
        self.history.read_address.next = self.address.val() - 3;
        self.address.next = self.address.val() + self.samples.valid.val().to_bits();
        self.fetched.next = false;
        match self.phase.val() {
            Phase::Filling => {
                if self.samples.valid.val() && self.address.val() == 0 {
                    self.phase.next = Phase::Running;
                }
            }
            Phase::Running => self.fetched.next = self.samples.valid.val(),
        }
        self.echoed.valid.next = self.fetched.val();
        self.echoed.data.next = self.history.read_data.val();
    }
}

fn echo() -> Echo {
    Echo {
        samples: StreamIn::new(signed(6)),
        echoed: StreamOut::new(signed(6)),
        phase: Reg::default(),
        address: Reg::new(unsigned(3)).reset_to(6),
        fetched: Reg::default(),
        history: Ram::new(3, signed(6)),
    }
}

/// Two echoes in a row, a third that can be paused, and a table.
#[derive(Module)]
struct Chain {
    samples: StreamIn<Iq>,
    run: Input<bool>,
    late: Output<Iq>,
    late_valid: Output<bool>,
    paused: Output<Iq>,
    cube: Output,
    first: Echo,
    second: Echo,
    pausable: Gated<Echo>,
    cubes: Rom,
}

impl Logic for Chain {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.samples, &mut self.first.samples);
        Stream::join(&mut self.first.echoed, &mut self.second.samples);
        Stream::join(&mut self.samples, &mut self.pausable.samples);
        self.pausable.clock_enable.next = self.run.val();
        self.cubes.address.next = self.samples.data.iq().re;
        self.late.next = self.second.echoed.data.val();
        self.late_valid.next = self.second.echoed.valid.val();
        self.paused.next = self.pausable.echoed.data.val();
        self.cube.next = self.cubes.data.val();
    }
}

fn chain() -> Chain {
    Chain {
        samples: StreamIn::new(signed(6)),
        run: Input::default(),
        late: Output::new(signed(6)),
        late_valid: Output::default(),
        paused: Output::new(signed(6)),
        cube: Output::new(signed(12)),
        first: echo(),
        second: echo(),
        pausable: Gated::new(echo()),
        cubes: Rom::new((-8..8_i64).map(|x| x.pow(3))),
    }
}

#[test]
fn memories_states_and_enables_agree_in_every_tool() {
    let mut bench = Bench::new(chain());
    let cycle = (prop::option::of(complex(signed(6))), any::<bool>());
    for_all(10, prop::collection::vec(cycle, 60), |cycles| {
        bench.samples.offer(None);
        bench.reset();
        let mut late = Vec::new();
        for &(sample, run) in cycles.iter().chain(&[(None, true); 4]) {
            let before = bench.paused.val();
            bench.samples.offer(sample);
            bench.run.next = run;
            bench.clock();
            late.extend(bench.late_valid.val().then(|| bench.late.val()));
            assert!(run || bench.paused.val() == before);
            assert_eq!(bench.cube.val(), ((sample.unwrap_or_default().re & 15) - 8).pow(3));
        }
        let sent: Vec<Iq> = cycles.iter().filter_map(|cycle| cycle.0).collect();
        assert_eq!(late, sent[..sent.len() - 6]);
    });
    bench.assert_verilog_agrees();
}

#[test]
fn identical_instances_share_a_module_and_variants_are_named_for_their_place() {
    let verilog = export(&chain(), "top", "").unwrap();
    let modules: Vec<&str> = verilog
        .lines()
        .filter_map(|line| line.strip_prefix("module ")?.split(' ').next())
        .collect();
    let jobs = ["cubes", "pausable", "pausable_history", "first", "first_history"];
    assert_eq!(modules[0], "top");
    assert_eq!(modules[1..], jobs.map(|job| format!("top_{job}")));
    assert!(verilog.contains("top_first first (") && verilog.contains("top_first second ("));
    assert_eq!(verilog, export(&chain(), "top", "").unwrap());
}

#[test]
fn notes_stay_inside_the_comment() {
    let verilog = export(&echo(), "top", "a\nendmodule\rendmodule").unwrap();
    assert!(verilog.contains("// a\n// endmodule endmodule\n"));
}

mod with_tools {
    use super::*;

    #[test]
    fn replay_notices_altered_verilog() {
        let mut bench = Bench::new(echo());
        for value in 0..12 {
            bench.samples.offer(Some(Iq::new(value, -value)));
            bench.clock();
        }
        let verilog = bench.verilog();
        bench.replay_in_icarus(&verilog).unwrap();
        let error = bench.replay_in_icarus(&verilog.replace("address - 3", "address - 2"));
        assert!(error.unwrap_err().to_string().contains("echoed_data_re is"));
    }
}
