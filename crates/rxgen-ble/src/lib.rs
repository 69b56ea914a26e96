//! Bluetooth LE, on the 1M and 2M physical layers.

mod air;
mod exports;
mod messages;
pub mod method;
mod model;
mod options;
mod ports;
pub mod rtl;
pub mod standard;

use rxgen_receiver::link::Exports;
use rxgen_receiver::shell::{ChainPorts, Shell};
use rxgen_receiver::{
    Adjustments, Band, Core, Drive, Entry, FurtherPorts, MetaScales, Model, Product, Receiver,
    with_front_end,
};

use self::method::{FADE_BITS, SAMPLES_PER_BIT};
pub use self::model::advertising_index;
pub use self::options::Ble;
use self::options::{ACCESS_ADDRESS, CHANNEL, CRC_INIT, PHY, WHITENING, complete};

pub const ENTRIES: &[Entry] = &[Entry::core(
    "ble",
    with_front_end![CHANNEL, ACCESS_ADDRESS, CRC_INIT, WHITENING, PHY],
    |settings| Box::new(Ble::from(settings)),
)
.completed_by(complete)];

impl Core for Ble {
    fn sample_rate(&self) -> f64 {
        SAMPLES_PER_BIT as f64 * self.phy.bit_rate()
    }

    fn lowest_rate(&self) -> f64 {
        2.0 * self.phy.bit_rate()
    }

    fn clocks_per_sample(&self) -> usize {
        rtl::formats::CLOCKS_PER_SAMPLE
    }

    fn half_bandwidth_hz(&self) -> f64 {
        0.7 * self.phy.bit_rate()
    }

    /// The receiver's own filters take 55 dB from 1.4 bit rates on, so a front end need only keep
    /// aliases away. Its stop band still begins early enough to remove DC that is a channel away.
    fn band(&self) -> Option<Band> {
        let bit_rate = self.phy.bit_rate();
        Some(Band {
            pass_hz: 0.6 * bit_rate,
            stop_hz: 2.1 * bit_rate,
            rejection_db: 60.0,
            // The DC canceller's blocks then outlast a bare carrier, and two still fit between packets.
            bit_rate: bit_rate / 8.0,
            bears_tones: false,
            admits_neighbours: true,
        })
    }

    /// A packet that is cut off ends with its fade, which takes about as long again to show.
    fn flush_samples(&self) -> usize {
        2 * FADE_BITS * SAMPLES_PER_BIT
    }

    fn meta_scales(&self) -> MetaScales {
        rtl::meta_scales(self.phy)
    }

    fn further_ports(&self) -> FurtherPorts {
        ports::further()
    }

    fn product(&self) -> Product {
        Product::Frames(air::link(self))
    }

    fn of_channel(&self, place: usize) -> Option<Box<dyn Core>> {
        Some(Box::new(Self { steps: vec![self.steps[place]], ..self.clone() }))
    }

    fn exports_with(&self, drives: &[Drive]) -> Option<Exports> {
        let driven =
            drives.iter().fold(self.clone(), |ble, &drive| ports::driven(ble, self, drive));
        Some(exports::of(&driven))
    }

    fn rtl(&self) -> Box<dyn Receiver> {
        Box::new(Shell::new(self, ports::plan(), rtl::BleChain::new(self, ChainPorts::of(self))))
    }

    fn adjustments(&self) -> Option<Adjustments> {
        Some(ports::adjustments(self))
    }

    fn adjustable_rtl(&self) -> Option<Box<dyn Receiver>> {
        let chain = rtl::BleChain::new(self, ChainPorts::adjustable(self)?);
        Some(Box::new(Shell::new(self, ports::plan(), chain)))
    }

    fn model(&self) -> Box<dyn Model> {
        Box::new(model::BleModel::new(self))
    }
}
