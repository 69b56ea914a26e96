//! The SPI slave's timing. `with_tools` proves the other slaves.

use rxgen_bus::{Protocol, SpiSlave};
use rxgen_testkit::Bench;

use crate::endpoint::{Endpoint, STORED, WINDOW};

const MEMORY: [u8; 4] = [0x12, 0x34, 0x56, 0x78];

struct Master {
    bench: Bench<Endpoint>,
    idles_high: bool,
}

impl Master {
    fn new(idles_high: bool) -> Self {
        let mut master = Self { bench: Bench::new(Endpoint::new(Protocol::Spi)), idles_high };
        master.bench.available.next = true;
        master.deselect();
        master
    }

    /// Gives `miso` as it is a clock before the end, since an edge may come that much before it is sampled.
    fn hold(&mut self, [cs_n, sclk, mosi]: [bool; 3], clocks: usize) -> bool {
        let pins = self.bench.spi.as_mut().unwrap();
        (pins.cs_n.next, pins.sclk.next, pins.mosi.next) = (cs_n, sclk, mosi);
        let mut miso = false;
        for _ in 0..clocks {
            let place = self.bench.place.val() as usize;
            miso = self.bench.spi.as_ref().unwrap().miso.val();
            self.bench.clock();
            self.bench.octet.next = MEMORY[place].into();
        }
        miso
    }

    fn deselect(&mut self) {
        self.hold([true, self.idles_high, false], SpiSlave::HALF_PERIOD);
    }

    fn shift(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut exchange = |byte: &u8| {
            (0..8).rev().fold(0, |read, bit| {
                let mosi = byte >> bit & 1 == 1;
                let miso = self.hold([false, false, mosi], SpiSlave::HALF_PERIOD);
                assert_eq!(self.hold([false, true, mosi], SpiSlave::HALF_PERIOD), miso);
                read << 1 | u8::from(miso)
            })
        };
        bytes.iter().map(&mut exchange).collect()
    }

    fn transact(&mut self, bytes: &[u8]) -> Vec<u8> {
        self.hold([false, self.idles_high, false], SpiSlave::HALF_PERIOD);
        let read = self.shift(bytes);
        self.deselect();
        read
    }
}

#[test]
fn words_follow_each_other_at_full_speed_in_both_modes() {
    for idles_high in [false, true] {
        let mut master = Master::new(idles_high);
        master.transact(&[0x80, 0, 1, 2, 3, 4, 0xcd, 0xfb, 0xff, 0xff, 5, 6]);
        let read = master.transact(&[&[0, STORED.address as u8][..], &[0; 17]].concat());
        assert_eq!(read[..7], [0, 0, 0, 0xcd, 0x0b, 0, 0]);
        assert_eq!(read[3 + WINDOW.address - STORED.address..], MEMORY);
        if idles_high {
            master.bench.assert_verilog_agrees();
        }
    }
}

#[test]
fn a_word_that_is_cut_short_or_began_before_reset_is_not_written() {
    let (mut master, write) = (Master::new(false), [0x80, STORED.address as u8, 1, 0, 0, 0]);
    master.transact(&write[..5]);
    master.shift(&[0xff]);
    master.bench.reset();
    master.shift(&write);
    master.deselect();
    assert_eq!(master.bench.value.val(), i64::from(STORED.reset));
    master.transact(&write);
    assert_eq!(master.bench.value.val(), 1);
}
