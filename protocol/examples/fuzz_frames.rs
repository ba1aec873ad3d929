//! A seeded mutation fuzzer for the frame decoder and the board's twin.
//!
//! `cargo run -p nibble-protocol --example fuzz_frames -- SECONDS [SEED]`

use std::error::Error;
use std::time::{Duration, Instant};

use nibble_protocol::frame::{DELIMITER, Damage, Decoder, Endpoint, Frame, Kind, MAX_WORDS};
use rand::{Rng, SeedableRng, seq::IndexedRandom};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

fn random_frame(random: &mut Random) -> Frame {
    let kind = *[Kind::Open, Kind::Data, Kind::Reply, Kind::Damaged].choose(random).unwrap();
    let longest = *[0, 4, 70, MAX_WORDS].choose(random).unwrap();
    let (set, clear) = *[(0, 0), (u32::MAX, 0), (0, u32::MAX), (0, 0xff00)].choose(random).unwrap();
    let mut count = || random.random::<u16>() & *[0, 3, u16::MAX].choose(random).unwrap();
    let (offset, ack, window, ticks) = (count(), count(), count(), count());
    let length = longest - random.random_range(0..=longest.min(8));
    let words = (0..length).map(|_| (random.random::<u32>() | set) & !clear).collect();
    let (sequence, session) = (random.random(), random.random_range(0..3));
    Frame { kind, sequence, session, offset, ack, window, ticks, words }
}

fn mutate(bytes: &mut Vec<u8>, random: &mut Random) {
    let Some(last) = bytes.len().checked_sub(1) else { return };
    let start = random.random_range(0..=last);
    let longest = *[1, 8, 5000].choose(random).unwrap();
    let span = start..(start + random.random_range(1..=longest)).min(bytes.len());
    let at = random.random_range(0..=last);
    match random.random_range(0..7) {
        0 => bytes[start] ^= 1 << random.random_range(0..8),
        1 => bytes[span].fill(*[0, 1, 0xfe, 0xff].choose(random).unwrap()),
        2 => random.fill(&mut bytes[span]),
        3 => drop(bytes.drain(span)),
        4 => drop(bytes.splice(at..at, bytes[span].to_vec())),
        5 => bytes.insert(at, random.random()),
        _ => bytes.retain(|&byte| byte != DELIMITER || random.random_bool(0.5)),
    }
}

/// Nonsense under a correct CRC, which mutation alone would never produce.
fn forge(random: &mut Random) -> Vec<u8> {
    let mut body = vec![Kind::Data as u8, random.random(), random.random_range(0..8), 0];
    body.extend((0..random.random_range(0..48)).map(|_| random.random::<u8>()));
    body[random.random_range(0..4)] = random.random_range(0..8);
    body.extend(crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&body).to_le_bytes());
    let runs = body.split(|&byte| byte == DELIMITER);
    let blocks = runs.flat_map(|run| [&[run.len() as u8 + 1], run].concat());
    blocks.chain([DELIMITER]).collect()
}

fn decode(bytes: &[u8]) -> Vec<Result<Frame, Damage>> {
    let mut decoder = Decoder::default();
    bytes.iter().filter_map(|&byte| decoder.push(byte)).collect()
}

/// Runs one case and returns its length in bytes.
fn check(seed: u64) -> usize {
    let random = &mut Random::seed_from_u64(seed);
    let sent: Vec<_> = (0..random.random_range(1..5)).map(|_| random_frame(random)).collect();
    let mut bytes = Vec::new();
    sent.iter().for_each(|frame| frame.encode(&mut bytes));
    for _ in 0..random.random_range(0..6) {
        mutate(&mut bytes, random);
    }
    let last = random_frame(random);
    last.encode(&mut bytes);

    let mut found = decode(&bytes);
    assert_eq!(found.pop(), Some(Ok(last)), "seed {seed}: no resynchronisation");
    assert!(found.iter().flatten().all(|frame| sent.contains(frame)), "seed {seed}: a false frame");

    let forged = forge(random);
    if let [Ok(frame)] = &decode(&forged)[..] {
        let mut again = Vec::new();
        frame.encode(&mut again);
        assert_eq!(again[1..], forged, "seed {seed}: two encodings of one frame");
    }

    let (mut board, mut answer) = (Endpoint::default(), Vec::new());
    bytes.iter().chain(&forged).for_each(|&byte| board.receive(byte, &mut answer));
    assert!(decode(&answer).iter().all(Result::is_ok), "seed {seed}: the twin sent damage");
    bytes.len() + forged.len()
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let seconds = arguments.next().ok_or("usage: fuzz_frames SECONDS [SEED]")?.parse()?;
    let first: u64 = arguments.next().map_or(Ok(0), |seed| seed.parse())?;
    let start = Instant::now();
    let (mut cases, mut bytes) = (0, 0);
    while start.elapsed() < Duration::from_secs(seconds) {
        bytes += check(first.wrapping_add(cases));
        cases += 1;
    }
    println!("{cases} cases and {bytes} bytes, with no finding");
    Ok(())
}
