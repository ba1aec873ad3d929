use std::sync::{Arc, Mutex};

use nibble_protocol::Width;

use super::*;
use crate::Monitor;
use crate::device::board::Board;
use crate::device::board::twin::Twin;

/// One of the driver's nodes: it insists on the driver's rules, and fails in the driver's ways.
struct Node {
    board: Arc<Mutex<Twin>>,
    unread: Vec<u8>,
    calls: usize,
    engine_fault_at: usize,
}

impl Node {
    /// Returns how many bytes this call moves at most.
    fn admit(&mut self, buffer: &[u8]) -> io::Result<usize> {
        assert_eq!(buffer.as_ptr().addr() % 4096, 0);
        assert!((64..=4096).contains(&buffer.len()) && buffer.len().is_multiple_of(64));
        self.calls += 1;
        match self.calls % 7 {
            _ if self.calls == self.engine_fault_at => Err(io::Error::from_raw_os_error(libc::EIO)),
            1 => Err(io::Error::from_raw_os_error(512)),
            3 => Err(io::Error::from_raw_os_error(libc::ETIMEDOUT)),
            5 => Ok(13),
            _ => Ok(buffer.len()),
        }
    }
}

impl Write for Node {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        let count = self.admit(buffer)?;
        self.board.lock().unwrap().send(&buffer[..count])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Node {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        assert_eq!(buffer.len(), 4096);
        let most = self.admit(buffer)?;
        self.board.lock().unwrap().receive(&mut self.unread, Duration::from_millis(1))?;
        let count = self.unread.as_slice().read(&mut buffer[..most])?;
        self.unread.drain(..count);
        if count == 0 { Err(io::Error::from_raw_os_error(512)) } else { Ok(count) }
    }
}

/// Also returns how many nodes are still open afterwards.
fn self_test(engine_fault_at: usize) -> (Result<(), String>, usize) {
    let twin = Arc::new(Mutex::new(Twin::new(Width::Sixteen, 64)));
    let node = || Node { board: Arc::clone(&twin), unread: vec![], calls: 0, engine_fault_at };
    let transport = Box::new(Xdma::new(node(), node()));
    let mut board = Board::connect("pcie", transport, None, &Monitor::default()).unwrap();
    let result = board.self_test().map(drop).map_err(|error| error.to_string());
    drop(board);
    (result, Arc::strong_count(&twin) - 1)
}

#[test]
fn timeouts_and_short_transfers_are_survived_and_the_nodes_closed() {
    assert_eq!(self_test(usize::MAX), (Ok(()), 0));
}

#[test]
fn an_engine_fault_is_reported() {
    let message = self_test(20).0.unwrap_err();
    assert!(message.starts_with("pcie: the link to the board was lost"), "{message}");
}

#[test]
fn missing_nodes_and_plain_files_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let refusal = || open(&folder.path().join("xdma0")).err().unwrap().to_string();
    assert!(refusal().contains("xdma0_c2h_0 does not exist"));
    std::fs::write(folder.path().join("xdma0_c2h_0"), "data").unwrap();
    assert!(refusal().contains("is not a device node"));
}
