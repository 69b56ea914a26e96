//! Values and names as people type them, in options, `--set` and `--config`.

use std::fs;

use crate::support::Workspace;

fn stored(name: &str, assignments: &[&str]) -> Result<Vec<String>, String> {
    let design = rxgen_cores::design(name, assignments).map_err(|error| format!("{error:#}"))?;
    Ok(design.settings.assignments().collect())
}

#[test]
fn a_setting_is_the_same_however_it_is_typed() {
    for (name, plain, spellings) in [
        ("fsk", "sync=d391", "SYNC=D3 91|Sync = 0xD391|sync=d3:91|sync=0xD3, 0x91"),
        ("fsk", "bitrate=4800", "bitrate=4800bps|BITRATE=4,8 kb/s|bitrate=4k8|bitrate=4800 baud"),
        ("fsk", "input_rate=250k", "input_rate=0,25M|input-rate=250 kS/s|Input Rate=250KSPS"),
        ("fsk", "framing=ax100-rs", "framing=AX100-RS|framing=ax100_rs"),
        ("fsk", "invert=true", "invert=TRUE|invert=yes|invert=On|invert=1"),
        ("fsk", "length_at=none", "length_at=NONE"),
        ("fsk", "bus=spi", "bus=SPI"),
        ("ble", "phy=2m", "phy=2M|PHY = 2M"),
        ("ble", "access_address=71764129", "access_address=71:76:41:29"),
        ("oqpsk", "cca_threshold_dbfs=-50.5", "cca_threshold_dbfs=−50,5 dBFS"),
        ("ofdm-cfo", "modulation=16qam", "modulation=16-QAM"),
    ] {
        let wanted = stored(name, &[plain]).unwrap();
        for typed in spellings.split('|') {
            assert_eq!(stored(&name.to_uppercase(), &[typed]).as_ref(), Ok(&wanted), "{typed}");
        }
    }
}

#[test]
fn every_command_takes_typed_values() {
    let workspace = Workspace::new();
    let config = r#"{"BitRate": "4,8 kbps", "DEVIATION": "9 kHz", "Sync": "D3 91"}"#;
    fs::write(workspace.path("a.json"), config).unwrap();
    let plain = "--set bitrate=4800 --set deviation=9k --set sync=d391";
    let sent = workspace.json(&format!(
        "signal fsk --out a.cf32 --rate 250k --offset -41.5k --ebn0 20 --ppm 3 --gap 0.02 --frames 2 \
         --level -20 --payload 0102 {plain}"
    ));
    workspace.run(
        "signal FSK --out b.cf32 --rate 0,25M --offset -41,5 kHz --ebn0 20dB --ppm 3ppm --gap 20ms \
         --frames 2 --level -20dBFS --offsets EXACT --payload 01 02 --config a.json",
    );
    assert!(workspace.read("a.cf32") == workspace.read("b.cf32"));
    let got = workspace.json(
        "decode FSK a.cf32 --rate 250 kS/s --offset -41k5 --gain 6dB --engine MODEL --format CF32 \
         --config a.json --set LENGTH = 2 bytes",
    );
    assert!(got.len() == 2 && got[1]["payload"] == sent[1]["payload"]);
    let sweep = &workspace.json("sweep FSK --engine Model --ebn0 9dB:10dB:0,5dB --frames 1")[0];
    assert_eq!(sweep["points"][1]["ebn0_db"], 9.5);
    workspace.run("scan a.cf32 --rate 250kHz --skip 5ms");
}

#[test]
fn two_meanings_and_wrong_units_are_refused() {
    let workspace = Workspace::new();
    fs::write(workspace.path("a.json"), r#"{"sync": "2dd4", "SYNC": "d391"}"#).unwrap();
    for (arguments, cause) in [
        ("emit fsk --set bitrate=9,600", "write 9.600 or 9600"),
        ("emit fsk --set deviation=20dB", "dB is the wrong kind of unit"),
        ("emit fsk --set sync=2:d4", "two hex digits for each byte"),
        ("emit fsk --config a.json", "`sync` is given in two spellings"),
        ("decode fsk a.cu8 --rate 2.4m", "write 2.4M"),
        ("decode fsk a.cu8 --gain 20kHz", "kHz is the wrong kind of unit"),
        ("decode gmsk a.cu8 --input CARRIER_BANDWIDTH=7dB", "dB is the wrong kind of unit"),
        ("sweep fsk --ebn0 7,5dB", "decimal point"),
        ("sweep fsk --frames 1,000", "write 1.000 or 1000"),
    ] {
        workspace.refuses(arguments, 2, cause);
    }
}

#[test]
fn an_unknown_word_gets_what_it_means_or_nothing() {
    let nearest = |refusal: String| {
        refusal.split_once("nearest is `").map(|(_, rest)| rest.trim_end_matches('`').to_owned())
    };
    let names = "802.15.4:zigbee IEEE802.15.4:zigbee Bluetooth:ble blutooth:ble GFSK:fsk z-wave:zwave \
                 wM-Bus:wmbus oqpsk_rx:oqpsk gmks:gmsk ask: lora: bpsk: banana: capture.cu8: x:";
    for (typed, meant) in names.split(' ').filter_map(|pair| pair.split_once(':')) {
        assert_eq!(nearest(stored(typed, &[]).unwrap_err()).unwrap_or_default(), meant, "{typed}");
    }
    for (name, keys) in [
        ("fsk", "baud:bitrate data_rate:bitrate bit_rate:bitrate syncword:sync fdev:deviation"),
        ("fsk", "crc:check deviation_khz:deviation lenght:length colour: gain: frequency: x:"),
        ("ble", "baud:phy sync_word:access_address fdev:"),
        ("oqpsk", "baud: bitrate: sync: corr:correlators"),
    ] {
        for (typed, meant) in keys.split(' ').filter_map(|pair| pair.split_once(':')) {
            let refusal = stored(name, &[&format!("{typed}=1")]).unwrap_err();
            assert_eq!(nearest(refusal).unwrap_or_default(), meant, "{name} {typed}");
        }
    }
    assert!(stored("fsk", &["samp_rate=1M"]).unwrap_err().contains("the option --rate"));
}
