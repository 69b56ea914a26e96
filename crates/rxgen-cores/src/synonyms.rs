//! What users call the cores and the presets.

use rxgen_receiver::Meanings;

pub const NAMES: &Meanings = &[
    ("802154 ieee802154 154 wpan lrwpan thread matter 6lowpan xbee cc2420 cc2531", "zigbee"),
    ("bluetooth bluetoothle bluetoothlowenergy btle bt le ibeacon", "ble"),
    ("gfsk 2fsk 2gfsk bfsk cpfsk rfm12 rfm69 si4432 si4463 sx1231 tpms 802154g", "fsk"),
    ("msk gsm", "gmsk"),
    ("g3ruh packet packetradio hdlc kiss", "ax25"),
    ("mbus wirelessmbus oms en13757 meter", "wmbus"),
    ("g9959", "zwave"),
    ("cc1100 cc1110 cc1111 cc2500 chipcon", "cc1101"),
    ("ship ships marine vessel nmea aivdm", "ais"),
    ("gomspace nanocom csp", "ax100"),
    ("telemetry satellite", "ccsds"),
    ("qpsk", "burst"),
    ("lte 4g eutra", "lte-cfo ofdm-cfo"),
    ("ofdm cfo", "ofdm-cfo"),
    // No core receives these, however alike the names are.
    ("ask ook psk bpsk 8psk dqpsk afsk 4fsk mfsk aprs lora wifi adsb acars ads dmr fm am", ""),
];
