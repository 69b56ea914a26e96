//! The shell around a chain that does what its samples tell it to.

use std::sync::Arc;

use rxgen_hdl::prelude::*;
use rxgen_receiver::link::{Air, Exports, FrameFormat, Modulator, Theory};
use rxgen_receiver::shell::{ChainPorts, Following, Plan, Shell};
use rxgen_receiver::{
    Core, FurtherPorts, Inlet, Link, MetaScales, Model, MonitorView, Product, Quantity, Receiver,
    Scale, Transmission, deref_to_ports,
};
use rxgen_testkit::{Bench, for_all};

const CLOCKS: usize = 3;
const LONGEST_FRAME: usize = 4;

// The bits of a sample's Q, which are orders to the chain. Its I is the byte.
const START: i64 = 1;
const BYTE: i64 = 2;
const LAST: i64 = 4;
const FAILED: i64 = 8;
const UNSETTLED: i64 = 16;

/// Carries out each order on the first clock of the next sample, and so shows it while it waits.
#[derive(Module)]
struct Puppet {
    #[flatten]
    ports: ChainPorts,
    /// The last antenna's sample, and the side word.
    orders: Vec<Reg<Iq>>,
    side_word: Reg,
    /// Its own clocks so far.
    clocks: Reg,
}

deref_to_ports!(Puppet, ChainPorts);

impl Logic for Puppet {
    #[hdl_gen]
    fn update(&mut self) {
        let ports = &mut self.ports;
        self.orders[0].next = ZERO;
        if ports.samples[0].valid.val() {
            self.orders[0].next = ports.samples[1].data.val();
            self.side_word.next = if let Some(side) = &ports.side { side.val() } else { 0 };
        }
        for n in 1..self.orders.len() {
            self.orders[n].next = self.orders[n - 1].val();
        }
        self.clocks.next = self.clocks.val() + 1;

        let order = self.orders[2].val();
        ports.start.next = order.im.get_bit(0);
        ports.bytes.valid.next = order.im.get_bit(1);
        ports.bytes.data.next = order.re;
        ports.last.next = order.im.get_bit(2);
        ports.failed.next = order.im.get_bit(3);
        ports.settled.next = !order.im.get_bit(4);
        ports.cfo.next = order.re;
        ports.rssi.next = order.re + 1;
        ports.lqi.next = order.re + 2;
        ports.timestamp.next = self.clocks.val();
        ports.in_preamble.next = self.side_word.val() == 1;
        ports.in_frame.next = ports.filling.val();
        ports.busy.next = self.side_word.val() == 2;
        ports.readings[0].next = ports.controls[0].val() + 1;
        ports.assessments[0].next = ports.controls[0].val() == 7;
        if let Some(monitor) = &mut ports.monitor {
            monitor.valid.next = order.im.get_bit(1);
            monitor.point.next = order;
            monitor.phase.next = 1;
            monitor.cfo.next = 2;
            monitor.timing.next = 3;
            monitor.locked.next = true;
        }
    }
}

#[derive(Clone, Copy)]
struct Toy {
    is_framed: bool,
    following: Following,
}

impl Modulator for Toy {
    fn modulate(&self, _: &[u8], _: f64) -> Box<dyn Transmission> {
        unreachable!("a shell sends nothing")
    }
}

impl Theory for Toy {
    fn error_rate(&self, _: f64, _: usize) -> f64 {
        unreachable!("a shell needs no theory")
    }
}

impl Core for Toy {
    fn inlet(&self) -> Inlet {
        Inlet { antennas: 2, side_bits: 2 }
    }

    fn sample_rate(&self) -> f64 {
        1.0
    }

    fn clocks_per_sample(&self) -> usize {
        CLOCKS
    }

    fn flush_samples(&self) -> usize {
        1
    }

    fn meta_scales(&self) -> MetaScales {
        MetaScales::logarithmic(1.0, 1.0)
    }

    fn further_ports(&self) -> FurtherPorts {
        let port = |name| Quantity { name, comment: name, largest: 15, scale: Scale::direct("V") };
        FurtherPorts {
            corrects: false,
            readings: vec![port("reading")],
            controls: vec![port("control")],
            assessments: vec![("assessment", "The control is 7.")],
            monitor: Some(MonitorView::default()),
        }
    }

    fn product(&self) -> Product {
        let link = Link {
            air: Air {
                bit_rate: 1.0,
                carrier_hz: 1.0,
                tolerance_ppm: 0.0,
                gap_seconds: 0.0,
                slot_tolerance_seconds: None,
            },
            frames: FrameFormat::payload(1..=LONGEST_FRAME, 1),
            modulator: Arc::new(*self),
            theory: Arc::new(*self),
            exports: Exports::default(),
        };
        if self.is_framed {
            Product::Frames(link)
        } else {
            Product::SoftBits { link, ambiguous: false }
        }
    }

    fn rtl(&self) -> Box<dyn Receiver> {
        let chain = Puppet {
            ports: ChainPorts::of(self),
            orders: several(CLOCKS, || Reg::new(signed(16))),
            side_word: Reg::new(unsigned(2)),
            clocks: Reg::new(unsigned(32)),
        };
        let comments = vec![("status_busy", "The side word is 2.")];
        Box::new(Shell::new(
            self,
            Plan { heading: "A toy.", comments, following: self.following },
            chain,
        ))
    }

    fn model(&self) -> Box<dyn Model> {
        unreachable!("a shell has no model")
    }
}

/// What the consumer saw.
#[derive(Debug, Default, PartialEq)]
struct Seen {
    bytes: Vec<i64>,
    /// With each `tlast`: `tuser`, and the offset, level, quality and time.
    ends: Vec<(bool, [i64; 4])>,
    overflows: usize,
    points: Vec<i64>,
}

struct Rig {
    core: Bench<Box<dyn Receiver>>,
    seen: Seen,
}

impl Rig {
    fn new(is_framed: bool, following: Following) -> Self {
        Self { core: Bench::new(Toy { is_framed, following }.rtl()), seen: Seen::default() }
    }

    fn clock(&mut self, ready: bool) {
        let Self { core, seen } = self;
        core.m_axis_tready.next = ready;
        core.settle();
        if ready && core.m_axis_tvalid.val() {
            seen.bytes.push(core.m_axis_tdata.val());
            let meta = [&core.meta_cfo, &core.meta_rssi, &core.meta_lqi, &core.meta_timestamp];
            let end = (core.m_axis_tuser.val(), meta.map(|port| port.val()));
            seen.ends.extend(core.m_axis_tlast.val().then_some(end));
        }
        let monitor = core.monitor.as_ref().unwrap();
        seen.points.extend(monitor.valid.val().then(|| monitor.point.val().re));
        seen.overflows += usize::from(core.overflow.val());
        core.clock();
    }

    /// Offers a sample for one clock, as an ADC does.
    fn sample(&mut self, (byte, order): (i64, i64), gap: usize, ready: bool) {
        assert!(self.core.s_axis_tready.val());
        for clock in 0..CLOCKS + gap {
            self.core.s_axis_tvalid.next = clock == 0;
            self.core.s_axis_tdata[1].next = if clock == 0 { order << 16 | byte } else { -1 };
            self.clock(ready);
        }
    }

    /// Ends with a sample that carries out the last order, and with time for the consumer.
    fn run(&mut self, orders: &[(i64, i64)], gaps: &[usize], ready: bool) -> Seen {
        for (&order, &gap) in orders.iter().chain(&[(0, 0)]).zip(gaps.iter().cycle()) {
            self.sample(order, gap, ready);
        }
        (0..300).for_each(|_| self.clock(true));
        std::mem::take(&mut self.seen)
    }
}

const FRAME: [(i64, i64); 5] =
    [(10, START), (20, BYTE), (30, BYTE), (40, BYTE | UNSETTLED), (50, BYTE | LAST | FAILED)];

#[test]
fn metadata_are_those_of_the_start_or_of_the_last_settled_byte_before_the_end_at_any_pace() {
    let none = Following::default();
    for (following, [cfo, rssi, lqi]) in [
        (none, [10, 11, 12]),
        (Following { cfo: true, ..none }, [30, 11, 12]),
        (Following { rssi: true, while_waiting: true, ..none }, [10, 31, 12]),
        (Following { lqi: true, ..none }, [10, 11, 32]),
    ] {
        let mut rig = Rig::new(true, following);
        for_all(
            8,
            (proptest::collection::vec(0..4_usize, 6), proptest::bool::ANY),
            |(gaps, ready)| {
                rig.core.reset();
                // The chain's clock has run for one sample when it carries out the first order.
                let want = Seen {
                    bytes: vec![20, 30, 40, 50],
                    ends: vec![(true, [cfo, rssi, lqi, CLOCKS as i64])],
                    overflows: 0,
                    points: vec![20, 30, 40, 50],
                };
                assert_eq!(rig.run(&FRAME, &gaps, ready), want);
            },
        );
        if following.cfo {
            rig.core.assert_verilog_agrees();
        }
    }
}

#[test]
fn a_frame_behind_one_that_waits_is_dropped_whole_and_leaves_its_metadata_alone() {
    let second = [(60, START), (70, BYTE), (80, BYTE | LAST)];
    let mut rig =
        Rig::new(true, Following { cfo: true, rssi: true, lqi: true, while_waiting: true });
    let seen = rig.run(&[&FRAME[..], &second].concat(), &[2], false);
    assert_eq!((seen.bytes, seen.overflows), (vec![20, 30, 40, 50], 1));
    assert_eq!(seen.ends, [(true, [30, 31, 32, CLOCKS as i64])]);
}

#[test]
fn soft_bits_queue_up_and_each_one_that_is_lost_is_signalled() {
    let bits: Vec<(i64, i64)> = (0..300).map(|n| (n % 256, BYTE | LAST | FAILED)).collect();
    let sent: Vec<i64> = bits.iter().map(|bit| bit.0).collect();
    let mut rig = Rig::new(false, Following::default());
    let taken = rig.run(&bits, &[0, 3], true);
    assert_eq!((&taken.bytes, taken.ends.len(), taken.overflows), (&sent, 0, 0));
    let stalled = rig.run(&bits, &[1], false);
    assert!(stalled.overflows > 0 && stalled.bytes.len() >= 255);
    assert_eq!(stalled.bytes, sent[..sent.len() - stalled.overflows]);
    rig.core.assert_verilog_agrees();
}

#[test]
fn status_and_further_ports_pass_through_also_without_samples() {
    let mut rig = Rig::new(true, Following::default());
    let status = |rig: &Rig| {
        [&rig.core.status_preamble, &rig.core.status_frame, &rig.core.status_busy].map(|p| p.val())
    };
    for (side, order, want) in [
        (1, START, [true, false, false]),
        (2, BYTE | LAST, [false, true, true]),
        (0, 0, [false, false, false]),
    ] {
        rig.core.s_axis_tuser[0].next = side;
        rig.sample((0, order), 2, true);
        assert_eq!(status(&rig), want);
    }
    for control in [6, 7, 8] {
        rig.core.controls[0].next = control;
        rig.clock(true);
        let outputs = (rig.core.readings[0].val(), rig.core.assessments[0].val(), status(&rig)[2]);
        assert_eq!(outputs, (control + 1, control == 7, control == 7));
    }
}

#[test]
fn ports_have_the_names_and_comments_of_their_core() {
    let module = Toy { is_framed: true, following: Following::default() }.rtl();
    let ports = rxgen_hdl::ports(&*module);
    let from_busy: Vec<(&str, &str)> = ports
        .iter()
        .map(|port| (port.name.as_str(), port.description.as_str()))
        .skip_while(|port| port.0 != "status_busy")
        .collect();
    let further = [
        ("status_busy", "The side word is 2."),
        ("reading", "reading"),
        ("control", "control"),
        ("assessment", "The control is 7."),
    ];
    assert_eq!(from_busy[..4], further);
    assert_eq!(rxgen_hdl::purpose(&*module), "A toy.");
}
