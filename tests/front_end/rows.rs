//! The neighbours and the DC that each core must bear. The benchmark shares this.

pub struct Row {
    /// The core and its settings.
    pub core: &'static str,
    pub rate: &'static str,
    pub ebn0_db: f64,
    /// Options of `signal` and `sweep`.
    pub beside: &'static str,
    /// On the centre, and off it.
    pub tunes: [&'static str; 2],
}

const GFSK: &str = "fsk --set test_bt=0.5";
const AIS: &str = "gmsk --set framing=ais --set bt=0.4";
const PARTIAL: &str = "oqpsk --set profile=partial";
const CCSDS: &str = "gmsk --set framing=ccsds --set length=20 --set multipliers=true";
const G3RUH: &str = "fsk --set framing=g3ruh --set deviation=3200";

const fn narrow(core: &'static str, ebn0_db: f64, beside: &'static str, tune: &'static str) -> Row {
    Row { core, rate: "250k", ebn0_db, beside, tunes: ["0", tune] }
}

const fn wide(core: &'static str, ebn0_db: f64, beside: &'static str, tune: &'static str) -> Row {
    Row { core, rate: "20M", ebn0_db, beside, tunes: ["0", tune] }
}

pub const NEIGHBOURS: [Row; 10] = [
    narrow(GFSK, 16.0, "--neighbour 25k:25", "-40k"),
    narrow(GFSK, 16.0, "--neighbour -50k:55", "-40k"),
    narrow("fsk", 16.0, "--fm-neighbour 25k:55", "-40k"),
    narrow(AIS, 15.0, "--neighbour -25k:55", "25k"),
    narrow(AIS, 15.0, "--fm-neighbour 25k:55", "25k"),
    narrow(AIS, 15.0, "--neighbour 25k:70", "25k"),
    narrow(AIS, 15.0, "--fm-neighbour -25k:70", "25k"),
    wide("oqpsk", 11.0, "--neighbour 5M:35", "-5M"),
    wide("oqpsk", 11.0, "--neighbour 10M:45", "-5M"),
    wide("oqpsk --set notch=true", 11.0, "--tone 700k:20", "-5M"),
];

/// 4 dB above each core's sensitivity. Off the centre, the DC is a tone inside the channel.
pub const DC: [Row; 7] = [
    narrow("fsk", 16.1, "--dc 20", "4.8k"),
    narrow(G3RUH, 16.0, "--dc 20", "-2k"),
    narrow(AIS, 14.5, "--dc 20", "2.4k"),
    narrow(CCSDS, 12.7, "--dc 20", "-3k"),
    narrow("burst", 7.5, "--dc 20", "1.5k"),
    wide("oqpsk", 11.1, "--dc 20", "500k"),
    wide(PARTIAL, 14.2, "--dc 20", "500k"),
];

impl Row {
    /// The arguments of `sweep`, with the front end in the core.
    pub fn sweep(&self, tune: &str) -> String {
        let Self { core, rate, ebn0_db, beside, .. } = self;
        format!("{core} --set input_rate={rate} --set tune_hz={tune} --ebn0 {ebn0_db} {beside}")
    }

    /// The arguments of `signal` and of `decode`, for a core without one.
    pub fn through_file(&self, tune: &str) -> [String; 2] {
        let Self { core, rate, ebn0_db, beside, .. } = self;
        [
            format!(
                "signal {core} --out row.cs16 --rate {rate} --offset {tune} --ebn0 {ebn0_db} {beside}"
            ),
            format!("decode {core} row.cs16 --rate {rate} --offset {tune}"),
        ]
    }
}
