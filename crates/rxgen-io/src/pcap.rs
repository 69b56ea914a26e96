//! Capture files of link type 283, IEEE 802.15.4 TAP.

use std::time::Duration;

use anyhow::Result;
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapWriter};
use pcap_file::{DataLink, Endianness, PcapError, TsResolution};

use crate::output::Output;

const LINK_TYPE: u32 = 283;

// Types of the header's fields. The level field is left out: it must be calibrated dBm.
const FCS_KIND: u16 = 0;
const CHANNEL: u16 = 3;
const START_OF_FRAME: u16 = 5;
const LQI: u16 = 10;
const CRC_16: u8 = 1;

pub struct Packet<'a> {
    /// With the FCS as received.
    pub psdu: &'a [u8],
    /// From the start of the first recording.
    pub time: Duration,
    pub channel: Option<u16>,
    pub lqi: u8,
}

pub struct Capture(PcapWriter<Output>);

impl Capture {
    pub fn new(output: Output) -> Result<Self> {
        let header = PcapHeader {
            datalink: DataLink::from(LINK_TYPE),
            ts_resolution: TsResolution::MicroSecond,
            endianness: Endianness::Little,
            ..PcapHeader::default()
        };
        Ok(Self(PcapWriter::with_header(output.live()?, header).map_err(cause)?))
    }

    pub fn write(&mut self, packet: &Packet) -> Result<()> {
        let mut bytes = vec![0; 4];
        let mut field = |kind: u16, value: &[u8]| {
            bytes.extend([kind, value.len() as u16].map(u16::to_le_bytes).as_flattened());
            bytes.extend(value);
            bytes.resize(bytes.len().next_multiple_of(4), 0);
        };
        field(FCS_KIND, &[CRC_16]);
        if let Some([low, high]) = packet.channel.map(u16::to_le_bytes) {
            field(CHANNEL, &[low, high, 0]);
        }
        field(START_OF_FRAME, &(packet.time.as_nanos() as u64).to_le_bytes());
        field(LQI, &[packet.lqi]);
        let header_length = bytes.len() as u16;
        bytes[2..4].copy_from_slice(&header_length.to_le_bytes());
        bytes.extend(packet.psdu);
        self.0
            .write_packet(&PcapPacket::new(packet.time, bytes.len() as u32, &bytes))
            .map_err(cause)?;
        Ok(())
    }

    pub fn finish(self) -> Output {
        self.0.into_writer()
    }
}

/// pcap-file words every I/O error as a failure to read.
fn cause(error: PcapError) -> anyhow::Error {
    match error {
        PcapError::IoError(error) => error.into(),
        other => other.into(),
    }
}
