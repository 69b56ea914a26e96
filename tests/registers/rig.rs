//! A receiver with a Wishbone master on its bus and an ADC that never waits.

use std::collections::VecDeque;

use num_complex::Complex64;
use rxgen_hdl::Simulator;
use rxgen_lab::channel::Channel;
use rxgen_lab::scene::Scene;
use rxgen_receiver::registers::{Controlled, Map, Register};
use rxgen_receiver::{Core, Design, ReceiverPorts, Sample, port_word};

use crate::harness::Packet;

/// A core's name and its settings, with spaces between them.
pub fn design(words: &str) -> Design {
    let words: Vec<&str> = words.split_whitespace().collect();
    rxgen_cores::design(words[0], &words[1..]).unwrap()
}

/// One transmission in noise, with a gap before it and the receiver's flush after it.
#[derive(Clone)]
pub struct Signal {
    pub samples: Vec<Sample>,
    pub bytes: Vec<u8>,
    /// In instants: where the transmission starts, with any preamble, and where it ends.
    pub start: usize,
    pub end: usize,
}

/// How a [`Signal`] is sent.
#[derive(Clone, Copy)]
pub struct Sender<'a> {
    /// The settings in which the transmitter differs from the receiver.
    pub settings: &'a str,
    pub shift_hz: f64,
    pub ebn0_db: f64,
    pub octets: Option<usize>,
    /// Added to every sample, as a share of full scale.
    pub dc: f64,
    pub seed: u64,
}

pub const USUAL: Sender =
    Sender { settings: "", shift_hz: 0.0, ebn0_db: 25.0, octets: None, dc: 0.0, seed: 1 };

pub struct Rig {
    pub rtl: Simulator<Controlled>,
    pub core: Box<dyn Core>,
    pub map: Map,
    /// What has left on `m_axis`.
    pub packets: Vec<Packet>,
    pub is_stalled: bool,
    words: String,
    bytes: Vec<u8>,
    waiting: VecDeque<Sample>,
    /// Clocks until the ADC's next sample.
    pause: usize,
}

impl Rig {
    pub fn new(words: &str) -> Self {
        let design = design(&format!("{words} bus=wishbone"));
        let (core, map) = (design.core().unwrap(), design.registers().unwrap());
        Self {
            rtl: Simulator::new(Controlled::new(&*core, &map)),
            core,
            map,
            packets: Vec::new(),
            is_stalled: false,
            words: words.to_owned(),
            bytes: Vec::new(),
            waiting: VecDeque::new(),
            pause: 0,
        }
    }

    pub fn signal(&self, sender: Sender) -> Signal {
        let link =
            design(&format!("{} {}", self.words, sender.settings)).core().unwrap().link().unwrap();
        let (rate, inlet) = (self.core.sample_rate(), self.core.inlet());
        let usual = Channel::usual(&*self.core, rate, Some(sender.ebn0_db));
        let channel = Channel { shift_hz: sender.shift_hz, ppm: 0.0, ..usual };
        let (mut scene, mut samples) =
            (Scene::new(&link, channel, sender.seed, 0), Vec::<Complex64>::new());
        let frame = scene.random_frame(sender.octets.unwrap_or(link.frames.usual_octets));
        let gap_seconds = 2.0 * link.air.gap_seconds;
        let sent = scene.send_after(gap_seconds, frame, &mut samples);
        let end = samples.len() / inlet.antennas;
        scene.idle(self.core.flush_samples(), &mut samples);
        samples.iter_mut().for_each(|sample| *sample += sender.dc);
        let samples = inlet.instants(&samples, |n| (sent.strobe == Some(n)).into());
        Signal { samples, bytes: sent.bytes, start: (gap_seconds * rate) as usize, end }
    }

    /// Queues the samples, and runs until that many instants of them have gone in.
    pub fn play_until(&mut self, signal: &Signal, instants: usize) {
        self.waiting.extend(&signal.samples);
        while self.waiting.len() > signal.samples.len() - instants * self.core.inlet().words() {
            self.clock();
        }
    }

    /// Runs to the end of the samples. Gives the good frames that `m_axis` has had since the last call.
    pub fn finish(&mut self) -> Vec<Vec<u8>> {
        while !self.waiting.is_empty() || self.pause > 0 {
            self.clock();
        }
        let good = self.packets.drain(..).filter(|(_, failed, _)| !failed);
        good.map(|(bytes, ..)| bytes).collect()
    }

    pub fn receives(&mut self, sender: Sender) -> bool {
        let signal = self.signal(sender);
        self.play_until(&signal, 0);
        self.finish() == [signal.bytes]
    }

    /// Gives noise until every change is in force.
    pub fn settle(&mut self) {
        let noise = self.signal(USUAL);
        while self.read("pending") == 1 {
            self.waiting.extend(&noise.samples[..noise.start * self.core.inlet().words()]);
            self.finish();
        }
    }

    pub fn clock(&mut self) {
        let is_offering = self.pause == 0 && !self.waiting.is_empty();
        let ports: &mut ReceiverPorts = &mut self.rtl;
        ports.s_axis_tvalid.next = is_offering;
        if is_offering {
            assert!(ports.s_axis_tready.val(), "an ADC cannot wait");
            for lane in ports.s_axis_tdata.iter_mut().chain(&mut *ports.s_axis_tuser) {
                lane.next = port_word(self.waiting.pop_front().unwrap()).into();
            }
            self.pause = self.core.clocks_per_sample();
        }
        self.pause = self.pause.saturating_sub(1);
        ports.m_axis_tready.next = !self.is_stalled;
        if ports.m_axis_tvalid.val() && !self.is_stalled {
            self.bytes.push(ports.m_axis_tdata.val() as u8);
            if ports.m_axis_tlast.val() {
                let meta =
                    [&ports.meta_cfo, &ports.meta_rssi, &ports.meta_lqi, &ports.meta_timestamp];
                let bytes = std::mem::take(&mut self.bytes);
                self.packets.push((bytes, ports.m_axis_tuser.val(), meta.map(|port| port.val())));
            }
        }
        self.rtl.clock();
    }

    pub fn register(&self, name: &str) -> Register {
        *self
            .map
            .registers
            .iter()
            .find(|each| each.name == name)
            .unwrap_or_else(|| panic!("no {name}"))
    }

    fn transfer(&mut self, address: usize, word: Option<u32>) -> u32 {
        let bus = self.rtl.wb.as_mut().unwrap();
        (bus.cyc_i.next, bus.stb_i.next, bus.we_i.next) = (true, true, word.is_some());
        (bus.adr_i.next, bus.dat_i.next, bus.sel_i.next) =
            (address as i64, word.unwrap_or(0).into(), 0b1111);
        while !self.rtl.wb.as_ref().unwrap().ack_o.val() {
            self.clock();
        }
        let read = self.rtl.wb.as_ref().unwrap().dat_o.val() as u32;
        self.clock();
        self.rtl.wb.as_mut().unwrap().cyc_i.next = false;
        self.clock();
        read
    }

    pub fn read(&mut self, name: &str) -> u32 {
        self.transfer(self.register(name).address, None)
    }

    pub fn write(&mut self, name: &str, word: u32) {
        self.transfer(self.register(name).address, Some(word));
    }

    /// In the register's unit.
    pub fn get(&mut self, name: &str) -> f64 {
        let Register { bits, signed, scale, .. } = self.register(name);
        let word = i64::from(self.read(name));
        scale.unwrap().apply(if signed { word - (word >> (bits - 1) << bits) } else { word })
    }

    /// In the register's unit.
    pub fn set(&mut self, name: &str, value: f64) {
        self.write(name, self.register(name).scale.unwrap().count(value) as i64 as u32);
    }

    /// The oldest frame in the mailbox, which it removes.
    pub fn take_frame(&mut self) -> Vec<u8> {
        let (length, first) =
            (self.read("frame_length") as usize, self.register("frame_data").address);
        let words = (0..length).step_by(4).map(|place| self.transfer(first + place, None));
        let bytes = words.flat_map(u32::to_le_bytes).take(length).collect();
        self.write("frame_done", 1);
        bytes
    }
}
