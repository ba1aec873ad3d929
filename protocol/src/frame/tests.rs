use super::*;

fn decode(bytes: &[u8]) -> Vec<Result<Frame, Damage>> {
    let mut decoder = Decoder::default();
    bytes.iter().filter_map(|&byte| decoder.push(byte)).collect()
}

fn encode(frame: &Frame) -> Vec<u8> {
    let mut bytes = Vec::new();
    frame.encode(&mut bytes);
    bytes
}

fn data(offset: u16, words: &[u32]) -> Frame {
    Frame { offset, words: words.into(), ..Frame::new(Kind::Data, 7) }
}

fn ask(board: &mut Endpoint, frame: &Frame) -> Frame {
    let mut answer = Vec::new();
    encode(frame).into_iter().for_each(|byte| board.receive(byte, &mut answer));
    decode(&answer).remove(0).unwrap()
}

#[test]
fn the_layout_is_fixed() {
    let counts = Frame { sequence: 3, ack: 0x0605, window: 0x0807, ..data(4, &[0x0c0b_0a09]) };
    // The CRC is zlib's.
    let expected = b"\0\x04\x02\x03\x01\x02\x07\x01\x01\x02\x04\x05\x05\x06\x07\x08\x01\x09\
                     \x09\x0a\x0b\x0c\x4f\xb4\x24\x41\0";
    assert_eq!(encode(&counts), expected);
}

#[test]
fn every_length_survives_with_bounded_overhead() {
    for fill in [0, u32::MAX, 0x0100_ff01] {
        for length in 0..=MAX_WORDS {
            let frame = data(0xffff, &vec![fill; length]);
            let bytes = encode(&frame);
            assert!(bytes.len() <= 4 * length + 24 + length / 63);
            assert_eq!(decode(&bytes), [Ok(frame)]);
        }
    }
}

#[test]
fn no_single_fault_passes_or_spoils_the_next_frame() {
    let (first, second) = (data(1, &[0, 0x1122_3344, 0xff00]), data(2, &[5]));
    let clean = encode(&first);
    for at in 0..clean.len() {
        let (before, after) = (&clean[..at], &clean[at + 1..]);
        let changed = (0..=255).map(|byte| [before, &[byte], after].concat());
        let added = (0..=255).map(|byte| [before, &[byte, clean[at]], after].concat());
        for faulty in changed.chain(added).chain([[before, after].concat(), before.into()]) {
            let mut found = decode(&[faulty, encode(&second)].concat());
            assert_eq!(found.pop(), Some(Ok(second.clone())));
            assert!(found.iter().flatten().all(|frame| *frame == first));
        }
    }
}

#[test]
fn an_intact_frame_past_the_limit_is_refused() {
    let mut body = vec![0; 4 * (HEADER_WORDS + MAX_WORDS + 1)];
    body[0] = Kind::Data as u8;
    body[2..4].copy_from_slice(&(MAX_WORDS as u16 + 1).to_le_bytes());
    body.extend(CRC.checksum(&body).to_le_bytes());
    let mut bytes = Vec::new();
    stuff(&body, &mut bytes);
    assert_eq!(decode(&bytes), [Err(Damage::Length)]);
}

#[test]
fn repeats_gaps_and_strangers_change_nothing() {
    let mut board = Endpoint::default();
    ask(&mut board, &Frame::new(Kind::Open, 7));
    let stranger = Frame { session: 8, ..data(2, &[9]) };
    for frame in [data(0, &[1, 2]), data(0, &[1, 2]), Frame::new(Kind::Open, 7), stranger] {
        let reply = ask(&mut board, &frame);
        assert_eq!((reply.session, reply.ack), (7, 2));
    }
    assert_eq!(ask(&mut board, &data(3, &[4])).ack, 2);
    assert_eq!(std::iter::from_fn(|| board.take_command()).collect::<Vec<_>>(), [1, 2]);
}

#[test]
fn replies_are_kept_until_acknowledged() {
    let mut board = Endpoint::default();
    ask(&mut board, &Frame::new(Kind::Open, 7));
    assert_eq!((0..).take_while(|&word| board.offer_reply(word)).count(), QUEUE_WORDS);
    let poll = |ack| Frame { ack, window: 2, ..data(0, &[]) };
    assert_eq!(ask(&mut board, &poll(0)).words, [0, 1]);
    assert_eq!(ask(&mut board, &poll(0)).words, [0, 1]);
    assert_eq!(ask(&mut board, &poll(2)).words, [2, 3]);
    assert!(board.offer_reply(0));
}
