//! The `board` engine: samples go to a board over its serial port, and its frames come back.

use std::io::{ErrorKind, Read, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use rxgen_board::at86rf215::RadioState;
use rxgen_board::protocol::{BAUD, RADIO_QUERY_BIT, Word, control_bytes, receipt, signature};
use rxgen_receiver::{Design, Drive, Engine, Event, Inlet, Sample, port_word};
use serialport::{ClearBuffer, SerialPort};

use super::beats::{Content, Gatherer};

/// Instants between receipts. The replies to them fit a serial driver's buffer.
const CHUNK: usize = 512;
const PATIENCE: Duration = Duration::from_secs(3);
/// For what the board was sending to drain, after a reset.
const SETTLING: Duration = Duration::from_millis(100);

pub struct BoardEngine {
    port: Box<dyn SerialPort>,
    name: String,
    inlet: Inlet,
    gatherer: Gatherer,
    /// Of `m_axis_tid`, at the end of a line.
    id_digits: usize,
    signature: u8,
    /// Bytes in both directions since the reset, receipts aside.
    traffic: usize,
    side: u32,
    /// Text that does not yet make a frame or a soft bit.
    text: Vec<u8>,
}

impl BoardEngine {
    /// Resets the board, and checks that it holds this design.
    pub fn open(path: &Path, design: &Design) -> Result<Self> {
        let (name, core) = (path.display().to_string(), design.core()?);
        let port = serialport::new(path.to_string_lossy(), BAUD).timeout(PATIENCE).open();
        let mut engine = Self {
            port: port.with_context(|| format!("cannot open the serial port {name}"))?,
            name,
            inlet: core.inlet(),
            gatherer: Gatherer::new(&*core),
            id_digits: (core.tunes_hz().len() > 1).into(),
            signature: signature(design)?,
            traffic: 0,
            side: 0,
            text: Vec::new(),
        };
        engine.write(&Word::Reset.bytes(0))?;
        std::thread::sleep(SETTLING);
        engine.port.clear(ClearBuffer::Input)?;
        engine.traffic = 0;
        let is_expected = engine.exchange(Vec::new(), 1 << RADIO_QUERY_BIT)?;
        engine.refuse_radio()?;
        ensure!(
            is_expected,
            "the board on {} holds another core or other settings, or a byte was lost; build and flash this design",
            engine.name
        );
        Ok(engine)
    }

    /// A design that sets its radio up takes no samples from us. The error says how that radio is.
    fn refuse_radio(&mut self) -> Result<()> {
        let deadline = Instant::now() + PATIENCE;
        while RadioState::last_in(&self.text) == Some(RadioState::Starting)
            && Instant::now() < deadline
        {
            std::thread::sleep(SETTLING);
            self.exchange(Vec::new(), 1 << RADIO_QUERY_BIT)?;
        }
        match RadioState::last_in(&self.text) {
            None => Ok(()),
            Some(RadioState::Receiving) => bail!(
                "the radio of the board on {} is receiving, so that board replays no recording; \
                 its frames are lines of text on the port",
                self.name
            ),
            Some(state) => bail!("the radio of the board on {} {}", self.name, state.meaning()),
        }
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.traffic += bytes.len();
        self.port.write_all(bytes).with_context(|| format!("cannot write to {}", self.name))
    }

    /// Sends bytes and a query, and reads up to the receipt. False if that is not the one expected.
    fn exchange(&mut self, mut bytes: Vec<u8>, query: u32) -> Result<bool> {
        bytes.extend(Word::Query.bytes(query));
        self.write(&bytes)?;
        let (deadline, mut reply) = (Instant::now() + 3 * PATIENCE, [0; 4096]);
        while Instant::now() < deadline {
            let count = match self.port.read(&mut reply) {
                Err(error) if error.kind() == ErrorKind::TimedOut => break,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                outcome => outcome.with_context(|| format!("cannot read from {}", self.name))?,
            };
            let end = reply[..count].iter().position(|&byte| byte >= 128);
            self.text.extend(&reply[..end.unwrap_or(count)]);
            self.traffic += end.unwrap_or(count);
            if let Some(end) = end {
                return Ok(end + 1 == count && reply[end] == receipt(self.signature, self.traffic));
            }
        }
        bail!(
            "no answer from the board on {}: the port is silent, or a byte was lost. Is rxgen's bitstream loaded?",
            self.name
        )
    }

    /// A line is a frame's bytes in hex, a space, the other ports in 17 hex digits, any
    /// `meta_corrected` in two more, any `m_axis_tid` in one, and CR LF.
    fn parse(&mut self, events: &mut Vec<Event>) -> Option<()> {
        let number = |digits: &[u8]| i64::from_str_radix(str::from_utf8(digits).ok()?, 16).ok();
        if let Content::SoftBit = self.gatherer.content {
            for pair in self.text.drain(..self.text.len() / 2 * 2).as_slice().chunks(2) {
                events.extend(self.gatherer.push([number(pair)?, 0, 0, 0, 0, 0, 0, 0, 0]));
            }
        }
        while let Some(end) = self.text.iter().position(|&byte| byte == b'\n') {
            let line: Vec<u8> = self.text.drain(..=end).collect();
            let id_place = if self.gatherer.corrects { 20 } else { 18 };
            let (bytes, trailer) =
                line.split_at_checked(line.len().checked_sub(id_place + self.id_digits + 2)?)?;
            let channel = if self.id_digits > 0 { number(&trailer[id_place..][..1])? } else { 0 };
            let corrected = if self.gatherer.corrects { number(&trailer[18..20])? } else { 0 };
            let [user, cfo, rssi, lqi, time] =
                [1..2, 2..6, 6..8, 8..10, 10..18].map(|digits| number(&trailer[digits]));
            for (count, pair) in (1..).zip(bytes.chunks(2)) {
                let last = i64::from(2 * count == bytes.len());
                events.extend(self.gatherer.push([
                    number(pair)?,
                    last,
                    user?,
                    (cfo? as i16).into(),
                    rssi?,
                    lqi?,
                    time?,
                    channel,
                    corrected,
                ]));
            }
        }
        Some(())
    }
}

impl Engine for BoardEngine {
    fn feed(&mut self, samples: &[Sample], events: &mut Vec<Event>) -> Result<()> {
        for chunk in samples.chunks(CHUNK * self.inlet.words()) {
            let mut bytes = Vec::new();
            for instant in self.gatherer.admit(chunk) {
                let (antennas, side) = instant.split_at(self.inlet.antennas);
                if let Some(side) =
                    side.first().copied().map(port_word).filter(|&side| side != self.side)
                {
                    bytes.extend(Word::Side.bytes(side));
                    self.side = side;
                }
                for (count, &sample) in (1..).zip(antennas) {
                    let kind =
                        if count < antennas.len() { Word::EarlierAntenna } else { Word::Sample };
                    bytes.extend(kind.bytes(port_word(sample)));
                }
            }
            ensure!(self.exchange(bytes, 0)?, "a byte was lost on the serial port {}", self.name);
            self.parse(events)
                .with_context(|| format!("a byte was damaged on the serial port {}", self.name))?;
        }
        Ok(())
    }

    fn drive(&mut self, drive: Drive) -> Result<()> {
        self.write(&control_bytes(drive))
    }
}
