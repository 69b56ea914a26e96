//! Files in and out. Internal to rxgen: not a stable interface.

mod annotations;
mod digits;
mod encoding;
mod file_name;
mod format;
pub mod hackrf;
mod kiss;
mod output;
mod pcap;
mod recording;
mod remodulator;
mod sigmf;
mod text;
mod tuner;
mod units;
mod wav;
mod writer;

pub use annotations::Annotations;
pub use digits::hex_digits;
pub use encoding::Encoding;
pub use format::Format;
pub use kiss::kiss_frame;
pub use output::{Output, discard_unfinished, refuse_overwrites};
pub use pcap::Capture;
pub use recording::{Opening, Recording, SampleReader};
pub use remodulator::{Keying, Remodulator};
pub use text::read_text;
pub use tuner::Tuner;
pub use units::{Unit, hertz, parse_frequency};
pub use writer::SampleWriter;
