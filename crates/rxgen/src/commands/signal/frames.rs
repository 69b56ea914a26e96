//! `signal` for a core that receives frames or a stream of bits.

use anyhow::{Context, Result};
use rxgen_lab::channel::Channel;
use rxgen_lab::decode::tuner;
use rxgen_lab::scene::{Scene, Sent};
use rxgen_receiver::link::FrameFormat;
use rxgen_receiver::{Core, Link};
use serde_json::json;

use super::arguments::Arguments;
use super::recorder::Recorder;
use crate::console::{print_if_read, rounded, usage};
use crate::scene_options::check_octets;

pub fn run(arguments: &Arguments, core: &dyn Core, link: &Link, count: u64) -> Result<()> {
    let (channel, format) = (arguments.channel(core)?, &link.frames);
    let (fixed_frame, octets) = (arguments.fixed_frame(format)?, arguments.scene.octets(format)?);
    let octets = fixed_frame.as_ref().map_or(octets, Vec::len);
    let mut recorder = Recorder::create(arguments, channel.antennas, channel.rate)?;
    let mut scene = Scene::new(&link.with_octets(octets), channel, arguments.scene.seed, 0);
    let burst = channel.burst.unwrap_or(1);
    for done in (0..count).step_by(burst as usize) {
        let frame =
            |_| fixed_frame.clone().unwrap_or_else(|| scene.frame(octets, !arguments.random));
        let frames = (0..burst.min(count - done)).map(frame).collect();
        let sent = scene.send_burst(arguments.gap, frames, &mut recorder);
        recorder.check()?;
        sent.iter().try_for_each(|frame| print_if_read(&arguments.line(format, frame)))?;
    }
    let last_gap_seconds = arguments.gap.unwrap_or(0.0).max(link.air.gap_seconds);
    scene.idle((last_gap_seconds * channel.rate) as usize, &mut recorder);
    recorder.commit()
}

impl Arguments {
    fn channel(&self, core: &dyn Core) -> Result<Channel> {
        let rate = self.rate.unwrap_or(core.sample_rate());
        let channel = self.scene.channel(core, rate, self.ebn0, self.ppm)?;
        // What `decode` would refuse is of no use as a test signal.
        tuner(core, rate, channel.shift_hz).map_err(usage)?;
        Ok(Channel { level_dbfs: self.level.unwrap_or(channel.level_dbfs), ..channel })
    }

    fn fixed_frame(&self, format: &FrameFormat) -> Result<Option<Vec<u8>>> {
        let Some(text) = &self.payload else { return Ok(None) };
        let bytes = rxgen_io::hex_digits(text).and_then(|digits| Ok(hex::decode(digits)?));
        let mut bytes = bytes.context("--payload must be whole bytes in hex").map_err(usage)?;
        bytes.resize(bytes.len() + format.check_octets(), 0);
        check_octets(format, bytes.len())?;
        format.seal(&mut bytes);
        Ok(Some(bytes))
    }

    fn line(&self, format: &FrameFormat, sent: &Sent) -> String {
        let (name, bytes) = (format.bytes_name, hex::encode(&sent.bytes));
        let (sample, cfo_hz) = (sent.start.round() as u64, rounded(sent.cfo_hz, 0));
        let mut fields = json!({name: bytes, "sample": sample, "cfo_hz": cfo_hz});
        let mut text = format!("sample {sample}  {cfo_hz:+} Hz  {bytes}");
        if let Some(strobe) = sent.strobe {
            fields["strobe"] = strobe.into();
            text += &format!("  strobe {strobe}");
        }
        if self.json { fields.to_string() } else { text }
    }
}
