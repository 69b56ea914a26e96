//! Real devices whose packets have a format.

use crate::support::{Case, Workspace};

/// Their packets' other cases, for the raw bits, are among the tests of the demodulator.
const FILES: [&str; 6] = [
    "fineoffset-wh25.cu8",
    "ikea-sparsnas.cu8",
    "lacrosse-tx29.cu8",
    "steelmate-tpms.cu8",
    "wmbus-t-techem.cu8",
    "zwave-r3.cf32",
];

#[test]
#[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
fn devices_give_their_decoded_and_checked_payloads() {
    let (workspace, mut cases) = (Workspace::new(), Case::all("devices").unwrap());
    cases.retain(|case| {
        case.expected()[0]["payload"].is_string()
            && FILES.iter().any(|file| case.path.ends_with(file))
    });
    assert_eq!(cases.len(), FILES.len());
    for case in cases {
        let got = case.decode(&workspace, "decode fsk --engine model").lines();
        let payloads = |packets: &[serde_json::Value]| -> Vec<String> {
            packets.iter().map(|packet| packet["payload"].to_string()).collect()
        };
        assert_eq!(payloads(&got), payloads(case.expected()), "{}", case.index["file"]);
    }
}

#[test]
#[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
fn two_meters_pass_every_block_crc() {
    let cases = Case::all("fsk").unwrap();
    let mut case = cases.into_iter().find(|case| case.path.ends_with("wmbus.cu8")).unwrap();
    case.index["settings"] =
        serde_json::json!({"bitrate": 1e5, "deviation": 5e4, "framing": "wmbus"});
    let got = case.decode(&Workspace::new(), "decode fsk --engine model").lines();
    let identities = got.iter().map(|line| line["rtlwmbus"].as_str().unwrap().split(';').nth(6));
    assert_eq!(identities.flatten().collect::<Vec<&str>>(), ["71200023", "64700082"]);
}
