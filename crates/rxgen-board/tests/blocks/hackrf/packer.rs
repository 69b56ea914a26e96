use rxgen_board::hackrf::Packer;
use rxgen_io::hackrf::stream::{BYTE_PERIODS, Record};
use rxgen_io::hackrf::{Item, StreamReader};
use rxgen_testkit::Bench;

const FIELDS: [u8; 12] = [0x12, 0x34, 1, 0xfe, 0xdc, 5, 6, 0x89, 0xab, 0xcd, 0xef, 7];

/// The bytes at the host clock's rising edges. The source pauses now and then.
fn send(packer: &mut Bench<Packer>, frames: &[Vec<u8>], clocks_per_byte: usize) -> Vec<u8> {
    for (port, digit) in
        packer.fields.iter_mut().zip(FIELDS.iter().flat_map(|byte| [byte >> 4, byte & 0xf]))
    {
        port.next = digit.into();
    }
    let beats = frames
        .iter()
        .flat_map(|frame| frame.iter().enumerate().map(|(n, byte)| (*byte, n + 1 == frame.len())));
    let (mut beats, mut offer, mut stream, mut rises) =
        (beats.peekable(), None, Vec::new(), Vec::new());
    packer.listening.next = true;
    let (mut clock, mut idle) = (0, 0);
    while idle < 4 * clocks_per_byte {
        if offer.is_none() && clock > 64 && clock % 50 < 40 {
            offer = beats.next();
        }
        let (byte, last) = offer.unwrap_or((0x55, false));
        (packer.tdata.next, packer.tlast.next, packer.tvalid.next) =
            (byte.into(), last, offer.is_some());
        let (level, data, taken) =
            (packer.host_clock.val(), packer.host_data.val(), packer.tready.val());
        packer.clock();
        if packer.host_clock.val() && !level {
            assert_eq!(packer.host_data.val(), data);
            stream.push(data as u8);
            rises.push(clock);
        }
        offer = offer.filter(|_| !taken);
        idle += usize::from(offer.is_none() && beats.peek().is_none());
        clock += 1;
    }
    assert!(rises[2..].windows(2).all(|pair| pair[1] - pair[0] == clocks_per_byte));
    stream
}

fn read(stream: &[u8]) -> Vec<Record> {
    let mut reader = StreamReader::default();
    let record = |&byte: &u8| match reader.push(byte)? {
        Item::Record(record) => Some(record),
        Item::Damaged => None,
    };
    stream.iter().filter_map(record).collect()
}

#[test]
fn frames_and_fields_arrive_at_every_pace_on_both_clocks() {
    let frames = [vec![0], vec![0xa0, 0xc0, 0x43, 0xff], (0..=40).collect()];
    for (adc_samples, pace) in [(1, 0), (1, 1), (1, 2), (2, 0), (2, 1), (2, 2)] {
        let mut packer = Bench::new(Packer::new(adc_samples));
        (packer.pace.next, packer.flags.next) = (pace as i64, 9);
        let stream = send(&mut packer, &frames, BYTE_PERIODS[pace] / adc_samples);
        let record = |bytes: Vec<u8>| Record {
            bytes,
            signature: 0x1234,
            failed: true,
            cfo: -0x124,
            rssi: 5,
            lqi: 6,
            timestamp: 0x89ab_cdef,
            corrected: 7,
        };
        assert_eq!(read(&stream), frames.clone().map(record));
        assert_eq!(stream.last(), Some(&(0x49 + 16 * pace as u8)));
        if (adc_samples, pace) == (2, 0) {
            packer.assert_verilog_agrees();
        }
    }
}

/// One frame holds the very bytes of another's record, and one starts with zeros, which a CRC may miss.
#[test]
fn a_lost_or_wrong_byte_costs_at_most_its_own_frame() {
    let stream_of =
        |frames: &[Vec<u8>]| send(&mut Bench::new(Packer::new(1)), frames, BYTE_PERIODS[0]);
    let frames = [vec![0, 0, 0, 1], stream_of(&[vec![7]]), vec![0xa0; 3], vec![0xc0]];
    let stream = stream_of(&frames);
    let is_trailer_end = |place: &usize| {
        stream[..=*place].iter().filter(|&&byte| byte >= 0xc0).count() % 28 == 0
            && stream[*place] >= 0xc0
    };
    let ends: Vec<usize> = (0..stream.len()).filter(is_trailer_end).collect();
    let assert_costs = |damaged: Vec<u8>, first: usize, last: usize| {
        let touched = |place: usize| ends.iter().filter(|&&end| end < place).count();
        let got: Vec<Vec<u8>> = read(&damaged).into_iter().map(|record| record.bytes).collect();
        assert!(got.iter().all(|bytes| frames.contains(bytes)), "{first}");
        for (n, frame) in frames.iter().enumerate() {
            assert!(
                got.contains(frame) || (touched(first)..=touched(last)).contains(&n),
                "{first} to {last}"
            );
        }
    };
    assert_eq!((ends.len(), read(&stream).len()), (4, 4));
    for place in 0..stream.len() {
        for end in [1, 2, 32].map(|lost| stream.len().min(place + lost)) {
            assert_costs([&stream[..place], &stream[end..]].concat(), place, end - 1);
        }
        for byte in [0, 0x43, 0xa0, 0xb7, 0xc1, stream[place] ^ 1] {
            assert_costs([&stream[..place], &[byte], &stream[place + 1..]].concat(), place, place);
            assert_costs([&stream[..place], &[byte], &stream[place..]].concat(), place, place);
        }
    }
}
