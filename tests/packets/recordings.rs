//! Real devices whose packets have a format.

use crate::support::{Case, Workspace, device_cases};

#[test]
#[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
fn devices_give_their_decoded_and_checked_payloads() {
    let (workspace, mut cases) = (Workspace::new(), device_cases().unwrap());
    cases.retain(|case| case.expected()[0]["payload"].is_string());
    assert_eq!(cases.len(), 8);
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
