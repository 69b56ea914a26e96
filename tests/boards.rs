//! The board wrapper, synthesis and the synthesised netlist.

use rxgen_board::{Bridge, Family, netlist};
use rxgen_hdl::prelude::*;
use rxgen_lab::channel::Channel;
use rxgen_lab::engine::{EngineKind, Engines, Program};
use rxgen_lab::scene::Scene;
use rxgen_receiver::{Design, Event};
use rxgen_receiver::{port_word, quantise};
use rxgen_testkit::Bench;

use crate::support::{Run, Workspace, number};

/// One short frame in noise, and what the RTL makes of it.
fn reference(design: &Design) -> (Vec<[i16; 2]>, Vec<Event>) {
    let engines = Engines::prepare(design, EngineKind::Rtl, false, || ()).unwrap();
    let link = &engines.core.link().unwrap();
    let (mut scene, mut samples) =
        (Scene::new(link, Channel::new(link, 4e6, Some(14.0)), 7, 0), Vec::new());
    let bytes = scene.random_frame(5);
    scene.send_after(10e-6, bytes.clone(), &mut samples);
    scene.idle(80, &mut samples);
    let (samples, mut events): (Vec<_>, _) =
        (samples.into_iter().map(quantise).collect(), Vec::new());
    engines.start(None).unwrap().feed(&samples, &mut events).unwrap();
    assert!(matches!(events.last(), Some(Event::Frame(frame)) if frame.ok && frame.bytes == bytes));
    (samples, events)
}

fn oqpsk() -> Design {
    rxgen_cores::design("oqpsk", &[]).unwrap()
}

/// What the synthesised iCE40 netlist reports for these samples.
fn through_netlist(design: &Design, samples: &[[i16; 2]]) -> Vec<Event> {
    let emitted = design.emit().unwrap();
    let netlist = netlist(&emitted.verilog, &design.entry.module_name(), Family::Ice40).unwrap();
    assert!(netlist.contains("SB_MAC16 #(") && !netlist.contains("_rx_chain"));
    let program = Program::compile(
        &netlist,
        &design.entry.module_name(),
        &*design.core().unwrap(),
        &["-MAKEFLAGS", "OPT_FAST=-O0"],
    )
    .unwrap();
    let mut events = Vec::new();
    program.start(&*design.core().unwrap(), None).unwrap().feed(samples, &mut events).unwrap();
    events
}

/// Tables of many shapes, all read at once.
#[derive(Module)]
struct Tables {
    address: Input,
    data: Vec<Output>,
    tables: Vec<Rom>,
}

impl Logic for Tables {
    #[hdl_gen]
    fn update(&mut self) {
        for n in 0..self.tables.len() {
            self.tables[n].address.next = self.address.val();
            self.data[n].next = self.tables[n].data.val();
        }
    }
}

#[test]
fn samples_go_in_and_frames_come_out_over_the_serial_port() {
    const CLOCKS_PER_BIT: usize = 4;
    let (core, (samples, events)) = (oqpsk().core().unwrap(), reference(&oqpsk()));
    let mut bridge = Bench::new(Bridge::new(core.rtl(), CLOCKS_PER_BIT, 0, false));
    let encode = |word: u32| {
        [0, 7, 14, 21, 28].map(|shift| word >> shift & 127 | u32::from(shift == 28) << 7)
    };
    // Stray bytes before the first sample must not shift the rest.
    let bytes = [0x12, 0x34].into_iter().chain(samples.into_iter().map(port_word).flat_map(encode));
    let bits = bytes.flat_map(|byte| (0..10).map(move |bit| (0x200 | byte << 1) >> bit & 1 == 1));
    let mut line = Vec::new();
    for bit in [true].into_iter().chain(bits).chain([true; 400]) {
        bridge.serial_rx.next = bit;
        (0..CLOCKS_PER_BIT).for_each(|_| {
            bridge.clock();
            line.push(bridge.serial_tx.val());
        });
    }

    let (mut text, mut rest) = (String::new(), &line[..]);
    while let Some(start) = rest.iter().position(|&high| !high) {
        let bit = |n: usize| rest[start + n * CLOCKS_PER_BIT + CLOCKS_PER_BIT / 2];
        assert!(bit(9));
        text.push(char::from((0..8).map(|n| u8::from(bit(n + 1)) << n).sum::<u8>()));
        rest = &rest[start + 10 * CLOCKS_PER_BIT..];
    }
    let (Some(Event::Frame(frame)), scales) = (events.last(), core.meta_scales()) else { panic!() };
    let cfo = (frame.cfo_hz / scales.cfo.scale).round() as i16;
    let rssi = ((frame.rssi_dbfs - scales.rssi.offset) / scales.rssi.scale).round() as u8;
    let (psdu, lqi, sample) = (hex::encode(&frame.bytes), frame.lqi, frame.sample);
    assert_eq!(text, format!("{psdu} 0{cfo:04x}{rssi:02x}{lqi:02x}{sample:08x}\r\n"));
    assert!(bridge.led_good.val() && !bridge.led_bad.val());
    bridge.assert_verilog_agrees();
}

mod with_tools {
    use super::*;

    #[test]
    fn the_oqpsk_netlists_decode_exactly_as_the_rtl() {
        for profile in ["profile=partial", "profile=coherent"] {
            let design = rxgen_cores::design("oqpsk", &[profile]).unwrap();
            let (samples, expected) = reference(&design);
            assert_eq!(through_netlist(&design, &samples), expected, "{profile}");
        }
    }

    #[test]
    fn tables_of_any_shape_keep_their_entries_in_ice40_ram() {
        let shapes =
            [(64, 15), (64, 17), (128, 8), (256, 5), (256, 10), (512, 3), (512, 9), (1024, 5)];
        let table = |(depth, bits): (i64, usize), step: i64| {
            Rom::new((0..depth).map(|n| step * signed(bits).wrap((n * n * 40_503) >> 3)))
        };
        let tables: Vec<Rom> =
            shapes.into_iter().flat_map(|shape| [1, 4].map(|step| table(shape, step))).collect();
        let data = tables.iter().map(|table| Output::new(table.data.format())).collect();
        let mut bench = Bench::new(Tables { address: Input::new(unsigned(10)), data, tables });
        for address in 0..=1024 {
            bench.address.next = address;
            bench.clock();
        }
        let verilog = bench.verilog();
        let netlist = netlist(&verilog, "dut", Family::Ice40).unwrap();
        assert!(netlist.matches("SB_RAM40_4K #(").count() >= 14);
        bench.replay_in_icarus(&netlist).unwrap();
    }

    #[test]
    fn the_gmsk_netlist_gives_the_soft_bits_of_the_rtl_at_the_highest_gain() {
        let design = rxgen_cores::design("gmsk", &[]).unwrap();
        let engines = Engines::prepare(&design, EngineKind::Rtl, false, || ()).unwrap();
        let link = &engines.core.link().unwrap();
        let channel = Channel { level_dbfs: -65.0, ..Channel::new(link, 38_400.0, Some(14.0)) };
        let (mut scene, mut samples) = (Scene::new(link, channel, 7, 0), Vec::new());
        let bytes = scene.random_frame(45);
        scene.send(bytes, &mut samples);
        let (samples, mut expected): (Vec<_>, _) =
            (samples.into_iter().map(quantise).collect(), Vec::new());
        engines.start(None).unwrap().feed(&samples, &mut expected).unwrap();
        assert!(
            expected.contains(&Event::Preamble) && through_netlist(&design, &samples) == expected
        );
    }

    #[test]
    fn both_boards_get_a_bitstream_that_meets_timing() {
        let workspace = Workspace::new();
        let sync_words: [(&str, &[u8]); 2] =
            [("icebreaker", &[0x7e, 0xaa, 0x99, 0x7e]), ("ulx3s", &[0xff, 0xff, 0xbd, 0xb3])];
        for (board, sync_word) in sync_words {
            let report = &workspace.json(&format!("synth oqpsk --board {board} --out a;b"))[0];
            assert!(
                number(&report["fmax_mhz"]) >= number(&report["clock_mhz"])
                    && number(&report["clock_mhz"]) >= 24.0
            );
            assert!(
                (1500.0..=4200.0).contains(&number(&report["logic_cells"]))
                    && number(&report["dsp"]) >= 5.0
                    && number(&report["ram"]) > 0.0
            );
            let bitstream = workspace.read(report["bitstream"].as_str().unwrap());
            assert!(bitstream[..200].windows(4).any(|word| word == sync_word));
        }
    }

    #[test]
    fn missed_timing_and_missing_tools_are_clear_failures() {
        let workspace = Workspace::new();
        let run = Run::of(
            &mut workspace
                .command("synth ofdm-cfo --board icebreaker --clock 90M --out . --set block=16"),
        );
        assert!(
            run.status == 1
                && run.stderr.contains("misses timing")
                && run.stderr.contains("90 MHz"),
            "{}",
            run.stderr
        );
        assert_eq!(std::fs::read_dir(workspace.path("")).unwrap().count(), 0);

        let run = Run::of(
            workspace
                .command("synth oqpsk --board ulx3s")
                .env("RXGEN_TOOLCHAIN", "native")
                .env("PATH", ""),
        );
        assert!(run.status == 1 && run.stderr.contains("apt-get install yosys"), "{}", run.stderr);
    }
}
