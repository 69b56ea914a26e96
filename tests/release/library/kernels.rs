//! Kernels as the release's docs teach them, simulated and emitted.

/// The example that opens the docs of `rxgen-hdl`.
#[test]
fn the_integrator() {
    use rxgen_hdl::{Simulator, prelude::*};

    /// Sums a complex stream.
    #[derive(Module)]
    struct Integrator {
        samples: StreamIn<Iq>,
        sum: OutputReg<Iq>,
    }

    impl Logic for Integrator {
        #[hdl_gen]
        fn update(&mut self) {
            if self.samples.valid.val() {
                self.sum.next = self.sum.val() + self.samples.data.val();
            }
        }
    }

    let block = Integrator { samples: StreamIn::new(signed(8)), sum: OutputReg::new(signed(12)) };
    let mut sim = Simulator::new(block);
    sim.samples.offer(Some(Iq::new(3, -4)));
    sim.clock();
    sim.clock();
    assert_eq!(sim.sum.val(), Iq::new(6, -8));
    assert!(rxgen_hdl::verilog::export(&*sim, "integrator", "").unwrap().contains("sum_re"));
}

mod every_construct {
    use std::ops::{Deref, DerefMut};

    use rxgen_hdl::prelude::*;
    use rxgen_hdl::{Simulator, verilog};

    #[derive(State, Clone, Copy, Debug, PartialEq)]
    enum Step {
        Idle,
        Busy,
    }

    #[derive(Bundle)]
    struct Results {
        turned: Output<Iq>,
        halved: Output,
    }

    #[derive(Module)]
    struct Sampler {
        lanes: Bus,
        start: Input<bool>,
        #[flatten]
        results: Results,
        step: Reg<Step>,
        pair: Wire<Iq>,
        half: Narrow,
        /// One child or none.
        tables: Vec<Gated<Rom>>,
        last_lane: Const,
        _plain_data: String,
    }

    /// A kernel names a flattened bundle's signals as its own.
    impl Deref for Sampler {
        type Target = Results;

        fn deref(&self) -> &Results {
            &self.results
        }
    }

    impl DerefMut for Sampler {
        fn deref_mut(&mut self) -> &mut Results {
            &mut self.results
        }
    }

    impl Logic for Sampler {
        #[hdl_gen]
        fn update(&mut self) {
            self.pair.next = self.lanes[0].val() + J * self.lanes[self.last_lane.index()].val();
            self.turned.next = !self.pair.val() * J;
            self.half.next = self.pair.iq().re + self.lanes[0].val().get_bit(1).to_bits();
            for n in 0..self.tables.len() {
                self.tables[n].clock_enable.next = self.step.val() == Step::Busy;
                self.tables[n].address.next = self.lanes[0].val();
            }
            self.halved.next = self.half.val();
            match self.step.val() {
                Step::Idle => {
                    if self.start.val() {
                        self.step.next = Step::Busy;
                    }
                }
                Step::Busy => self.step.next = Step::Idle,
            }
        }
    }

    fn sampler() -> Sampler {
        Sampler {
            lanes: Bus::new(2, 4),
            start: Input::default(),
            results: Results { turned: Output::new(signed(6)), halved: Output::new(signed(4)) },
            step: Reg::default(),
            pair: Wire::new(signed(5)),
            half: Narrow::new(1, signed(4)),
            tables: vec![Gated::new(Rom::new([5, 6, 7, 8]))],
            last_lane: Const::count(1),
            _plain_data: String::new(),
        }
    }

    #[test]
    fn it_keeps_its_meaning() {
        let mut sim = Simulator::new(sampler());
        (sim.lanes[0].next, sim.lanes[1].next, sim.start.next) = (2, 9, true);
        sim.clock();
        assert_eq!((sim.turned.val(), sim.halved.val()), (Iq::new(9, 2), 2));
        assert_eq!((sim.step.val(), sim.tables[0].data.val()), (Step::Busy, 5));
        sim.lanes[0].next = 15;
        sim.clock();
        assert_eq!((sim.halved.val(), sim.tables[0].data.val()), (7, 8));
    }

    #[test]
    fn it_keeps_its_port_names() {
        let verilog = verilog::export(&sampler(), "sampler", "").unwrap();
        for port in ["clk", "rst", "[7:0] lanes", "start", "turned_re", "turned_im", "halved"] {
            let declares = |line: &str| line.contains("put ") && line.contains(&format!(" {port}"));
            assert!(verilog.lines().any(declares), "{port}: {verilog}");
        }
    }
}
