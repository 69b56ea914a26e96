use rxgen_hdl::prelude::*;
use rxgen_receiver::deref_to_ports;
use rxgen_receiver::shell::ChainPorts;

use super::address_check::AddressCheck;
use super::deframer::PduDeframer;
use super::detector::Detector;
use super::formats::{CLOCKS_PER_SAMPLE, SCATTER_FRACTION, in_fixed_point};
use super::overrides::Overrides;
use super::search::AddressSearch;
use crate::method::{LOST_SCATTER, NOISY_SCATTER, SAMPLES_PER_BIT, SEARCH_TAPS, UNSURE_SCATTER};
use crate::options::Ble;
use crate::ports::{ACCESS_ADDRESS, CHANNEL_SELECT, CRC_INIT};
use crate::standard::{ADDRESS_BITS, Phy};

/// The signal path of the Bluetooth LE receiver.
///
/// Samples come 4 enabled clocks apart. Latency: that of the search, the detector and the deframer,
/// about 45 bits in all.
#[derive(Module)]
pub struct BleChain {
    #[flatten]
    ports: ChainPorts,
    overrides: Overrides,
    search: AddressSearch,
    detector: Detector,
    check: AddressCheck,
    deframer: PduDeframer,
    /// Counts samples, so far behind that it shows a preamble's start as its frame starts.
    counter: Reg,
    /// What the scatter says of the signal.
    is_unsure: Reg<bool>,
    is_noisy: Reg<bool>,
    is_lost: Reg<bool>,
    unsure_scatter: Const,
    noisy_scatter: Const,
    lost_scatter: Const,
    channel_input: Const,
    address_input: Const,
    crc_input: Const,
}

/// From the start of a preamble to the start of its frame, which comes with the first byte.
fn lag_samples(phy: Phy) -> usize {
    let clocks = AddressSearch::LATENCY
        + Detector::latency_to(ADDRESS_BITS + 7)
        + PduDeframer::START_LATENCY;
    clocks.div_ceil(CLOCKS_PER_SAMPLE)
        + (SEARCH_TAPS - 1) / 2
        + (phy.preamble_bits() + ADDRESS_BITS) * SAMPLES_PER_BIT
}

impl BleChain {
    pub fn new(ble: &Ble, mut ports: ChainPorts) -> Self {
        let (overrides, search) = match ports.adjustments() {
            Some(_) => (Overrides::new(ble).with_registers(), AddressSearch::adjustable()),
            None => (Overrides::new(ble), AddressSearch::default()),
        };
        ports.needs_knobs = ports.adjustments().map(|_| Output::default());
        let scatter = |turns: f64| Const::new(in_fixed_point(turns, SCATTER_FRACTION));
        let time = ports.timestamp.format();
        Self {
            ports,
            overrides,
            search,
            detector: Detector::default(),
            check: AddressCheck::default(),
            deframer: PduDeframer::new(ble.centre.is_whitened),
            counter: Reg::new(time).reset_to(time.wrap(-(lag_samples(ble.phy) as i64))),
            is_unsure: Reg::default(),
            is_noisy: Reg::default(),
            is_lost: Reg::default(),
            unsure_scatter: scatter(UNSURE_SCATTER),
            noisy_scatter: scatter(NOISY_SCATTER),
            lost_scatter: scatter(LOST_SCATTER),
            channel_input: Const::count(CHANNEL_SELECT),
            address_input: Const::count(ACCESS_ADDRESS),
            crc_input: Const::count(CRC_INIT),
        }
    }
}

deref_to_ports!(BleChain, ChainPorts);

impl Logic for BleChain {
    #[hdl_gen]
    fn update(&mut self) {
        let ports = &mut self.ports;
        let overrides = &mut self.overrides;
        let search = &mut self.search;
        let detector = &mut self.detector;
        let check = &mut self.check;
        let deframer = &mut self.deframer;
        overrides.channel_select.next = ports.controls[self.channel_input.index()].val();
        overrides.address_override.next = ports.controls[self.address_input.index()].val();
        overrides.crc_override.next = ports.controls[self.crc_input.index()].val();

        Stream::join(&mut ports.samples[0], &mut search.samples);
        search.access_address.next = overrides.access_address.val();
        search.is_confirming.next = check.is_confirming.val();
        let is_in_packet = check.matched.val() || deframer.open.val();
        search.is_in_packet.next = is_in_packet;
        if let Some(registers) = &mut overrides.registers
            && let Some(least) = &mut search.least
            && let Some(needs_knobs) = &mut ports.needs_knobs
        {
            least.next = ports.knobs[0].val();
            registers.access_address.next = ports.knobs[1].val();
            registers.crc_init.next = ports.knobs[2].val();
            registers.channel.next = ports.knobs[3].val();
            needs_knobs.next = check.is_confirming.val() || is_in_packet;
        }

        Stream::join(&mut ports.samples[0], &mut detector.samples);
        detector.restart.next = search.found.val();
        detector.first_timing.next = search.timing.val();
        detector.first_frequency.next = search.frequency.val();
        detector.is_known.next = check.is_confirming.val();
        detector.known.next = check.known.val();
        detector.gear.next = check.gear.val();
        let scatter = detector.scatter.val();
        self.is_unsure.next = scatter > self.unsure_scatter.val();
        self.is_noisy.next = scatter > self.noisy_scatter.val();
        self.is_lost.next = scatter > self.lost_scatter.val();

        Stream::join(&mut detector.bits, &mut check.bits);
        check.restart.next = search.found.val();
        check.access_address.next = overrides.access_address.val();
        check.is_astray.next = detector.is_astray.val();
        check.is_noisy.next = self.is_noisy.val();

        Stream::join(&mut detector.bits, &mut deframer.bits);
        deframer.matched.next = check.matched.val();
        // Only noise excuses a flaw in the address.
        deframer.is_foreign.next = check.has_flaw.val() && !self.is_noisy.val();
        deframer.is_unsure.next = self.is_unsure.val();
        deframer.cut.next =
            check.is_confirming.val() || self.is_lost.val() || search.has_faded.val();
        deframer.crc_seed.next = overrides.crc_start.val();
        if let Some(seed) = &mut deframer.seed {
            seed.next = overrides.seed.val();
        }
        ports.start.next = deframer.frame.start.val();
        Stream::join(&mut deframer.frame.bytes, &mut ports.bytes);
        ports.last.next = deframer.frame.last.val();
        ports.failed.next = deframer.frame.failed.val();

        if ports.samples[0].valid.val() {
            self.counter.next = self.counter.val() + 1;
        }
        ports.timestamp.next = self.counter.val();
        ports.cfo.next = detector.frequency.val();
        ports.rssi.next = search.level.val();
        ports.lqi.next = if (scatter >> 8) == 0 { !scatter } else { 0 };
        ports.settled.next = true;
        ports.in_preamble.next = check.is_promising.val();
        ports.in_frame.next = deframer.open.val();
        ports.busy.next = check.is_promising.val() || is_in_packet;
    }
}
