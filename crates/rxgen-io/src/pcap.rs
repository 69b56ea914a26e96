//! Capture files, for Wireshark.

use std::time::Duration;

use anyhow::Result;
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapWriter};
use pcap_file::{DataLink, Endianness, PcapError, TsResolution};

use crate::output::Output;

pub struct Capture(PcapWriter<Output>);

impl Capture {
    pub fn new(output: Output, link_type: u32) -> Result<Self> {
        let header = PcapHeader {
            datalink: DataLink::from(link_type),
            ts_resolution: TsResolution::MicroSecond,
            endianness: Endianness::Little,
            ..PcapHeader::default()
        };
        Ok(Self(PcapWriter::with_header(output.live()?, header).map_err(cause)?))
    }

    pub fn write(&mut self, time: Duration, packet: &[u8]) -> Result<()> {
        self.0.write_packet(&PcapPacket::new(time, packet.len() as u32, packet)).map_err(cause)?;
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
