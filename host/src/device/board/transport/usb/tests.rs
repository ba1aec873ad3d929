use std::sync::{Arc, Mutex};

use nibble_protocol::Width;

use super::*;
use crate::Monitor;
use crate::device::board::twin::Twin;
use crate::device::board::{Board, Fault};

/// A CP2105 as its data sheet and the Linux driver describe it, with a board behind it.
struct StandIn {
    requests: Arc<Mutex<Vec<(u8, u16)>>>,
    board: Twin,
    received: Vec<u8>,
    unplugged_after: usize,
}

impl StandIn {
    fn new(unplugged_after: usize) -> Self {
        let board = Twin::new(Width::Eight, 64);
        Self { requests: Arc::default(), board, received: Vec::new(), unplugged_after }
    }

    fn transfer(&mut self, timeout: Duration) -> rusb::Result<()> {
        assert!(timeout.as_millis() > 0, "libusb would wait for ever");
        assert_eq!(self.requests.lock().unwrap().len(), 6, "the port is not set up");
        self.unplugged_after = self.unplugged_after.checked_sub(1).ok_or(rusb::Error::NoDevice)?;
        if self.unplugged_after.is_multiple_of(5) { Err(rusb::Error::Timeout) } else { Ok(()) }
    }
}

impl Interface for StandIn {
    fn control(&mut self, setup: Setup, data: &[u8]) -> rusb::Result<usize> {
        assert_eq!((setup.request_type, setup.index), (0x41, 1));
        let expected: &[u8] = match setup.request {
            0x1e => &[0x00, 0x10, 0x0e, 0x00],
            0x13 => &[1, 0, 0, 0, 0x40, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
            _ => &[],
        };
        assert_eq!(data, expected);
        self.requests.lock().unwrap().push((setup.request, setup.value));
        Ok(data.len())
    }

    fn bulk_out(&mut self, bytes: &[u8], timeout: Duration) -> rusb::Result<usize> {
        self.transfer(timeout)?;
        Ok(self.board.send(&bytes[..bytes.len().min(288)]).unwrap())
    }

    fn bulk_in(&mut self, buffer: &mut [u8], timeout: Duration) -> rusb::Result<usize> {
        assert_eq!(buffer.len() % 64, 0);
        self.transfer(timeout)?;
        self.board.receive(&mut self.received, timeout).unwrap();
        let packet: Vec<_> = self.received.drain(..self.received.len().min(32)).collect();
        buffer[..packet.len()].copy_from_slice(&packet);
        if packet.is_empty() { Err(rusb::Error::Timeout) } else { Ok(packet.len()) }
    }
}

fn self_test(stand_in: StandIn) -> Result<(), String> {
    let bridge = Box::new(Cp2105::start(stand_in).unwrap());
    let mut board = Board::connect("usb", bridge, None, &Monitor::default()).unwrap();
    board.self_test().map(drop).map_err(|error| error.to_string())
}

#[test]
fn the_bridge_is_set_up_used_and_closed() {
    let stand_in = StandIn::new(usize::MAX);
    let requests = Arc::clone(&stand_in.requests);
    self_test(stand_in).unwrap();
    let opening = [(0x00, 1), (0x1e, 0), (0x03, 0x0800), (0x13, 0), (0x07, 0x0303), (0x12, 0xf)];
    assert_eq!(*requests.lock().unwrap(), [&opening[..], &[(0x12, 0xf), (0x00, 0)]].concat());
}

#[test]
fn an_unplugged_bridge_is_reported() {
    let message = self_test(StandIn::new(40)).unwrap_err();
    assert!(message.starts_with("usb: the link to the board was lost"), "{message}");
}

#[test]
fn bridges_are_chosen_by_serial_number() {
    let two = || vec![Err(rusb::Error::Access), Ok(("B".to_string(), 2))];
    assert_eq!(libusb::choose(two(), Some("B")).unwrap().1, 2);
    assert!(matches!(libusb::choose(two(), Some("A")), Err(Fault::Permission)));
    assert!(libusb::choose(two(), None).unwrap_err().to_string().contains("usb:SERIAL"));
    assert_eq!(libusb::choose(two().split_off(1), None).unwrap().1, 2);
    assert!(matches!(libusb::choose::<u8>(vec![], None), Err(Fault::Unavailable(_))));
}
