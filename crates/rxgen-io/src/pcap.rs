//! Capture files, for Wireshark.

use std::io::Write;
use std::time::Duration;

use anyhow::Result;
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapWriter};
use pcap_file::{DataLink, Endianness, TsResolution};

use crate::output::Output;

/// Of the header that opens a file.
const HEADER_BYTES: usize = 24;

/// A reader at a pipe gets each record in one write.
pub struct Capture {
    pub output: Output,
    header: PcapHeader,
}

impl Capture {
    pub fn new(output: Output, link_type: u32) -> Result<Self> {
        let header = PcapHeader {
            datalink: DataLink::from(link_type),
            ts_resolution: TsResolution::MicroSecond,
            endianness: Endianness::Little,
            ..PcapHeader::default()
        };
        let mut output = output.live()?;
        output.write_all(&PcapWriter::with_header(Vec::new(), header)?.into_writer())?;
        Ok(Self { output, header })
    }

    pub fn write(&mut self, time: Duration, packet: &[u8]) -> Result<()> {
        let mut file = PcapWriter::with_header(Vec::new(), self.header)?;
        file.write_packet(&PcapPacket::new(time, packet.len() as u32, packet))?;
        Ok(self.output.write_all(&file.into_writer()[HEADER_BYTES..])?)
    }
}
