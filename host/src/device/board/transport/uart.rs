//! A serial port, through the operating system's driver.

use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;
use std::time::Duration;

use nibble_protocol::frame::BAUD;
use serialport::{ClearBuffer, SerialPort};

use super::{Fault, SERIAL_BYTES_PER_SECOND, Transport, hung_up, moved};

const SEND_TIMEOUT: Duration = Duration::from_millis(10);

pub(super) struct Uart(Box<dyn SerialPort>);

impl Uart {
    pub fn open(path: &Path) -> Result<Self, Fault> {
        let port = claim(path)?;
        // Whatever an earlier host left behind would only have to be waited out.
        port.clear(ClearBuffer::All).map_err(explain)?;
        Ok(Self(port))
    }
}

/// serialport's exclusive mode also sets `TIOCEXCL`, which outlives a killed host while anything
/// else holds the terminal open, and would lock out the next one. A lock dies with its owner.
#[cfg(unix)]
#[allow(unsafe_code)]
fn claim(path: &Path) -> Result<Box<dyn SerialPort>, Fault> {
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::FileTypeExt;

    if path.metadata().is_ok_and(|file| !file.file_type().is_char_device()) {
        return Err(Fault::Unavailable("not a serial port".into()));
    }
    let builder = serialport::new(path.to_string_lossy(), BAUD).exclusive(false);
    let port = builder.open_native().map_err(explain)?;
    // SAFETY: the call takes no pointers, and `port` keeps the descriptor open.
    if unsafe { libc::flock(port.as_raw_fd(), libc::LOCK_EX | libc::LOCK_NB) } != 0 {
        return Err(Fault::Busy);
    }
    // Otherwise a write that is only partly taken would block past its timeout.
    // SAFETY: as above.
    if unsafe { libc::fcntl(port.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) } != 0 {
        return Err(Fault::Lost(io::Error::last_os_error()));
    }
    Ok(Box::new(port))
}

#[cfg(not(unix))]
fn claim(path: &Path) -> Result<Box<dyn SerialPort>, Fault> {
    serialport::new(path.to_string_lossy(), BAUD).open().map_err(explain)
}

fn explain(error: serialport::Error) -> Fault {
    match error.kind() {
        // serialport reports both EBUSY and a held lock this way.
        serialport::ErrorKind::NoDevice => Fault::Busy,
        serialport::ErrorKind::Io(ErrorKind::PermissionDenied) => Fault::Permission,
        serialport::ErrorKind::Io(ErrorKind::NotFound) => Fault::Unavailable("no such port".into()),
        _ => Fault::Unavailable(format!("cannot be opened as a serial port ({error})")),
    }
}

impl Transport for Uart {
    fn send(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.set_timeout(SEND_TIMEOUT)?;
        moved(self.0.write(bytes))
    }

    fn receive(&mut self, bytes: &mut Vec<u8>, timeout: Duration) -> io::Result<()> {
        self.0.set_timeout(timeout)?;
        let mut buffer = [0; 4096];
        let count = match self.0.read(&mut buffer) {
            Ok(0) => return Err(hung_up()),
            read => moved(read)?,
        };
        bytes.extend(&buffer[..count]);
        Ok(())
    }

    fn bytes_per_second(&self) -> f64 {
        SERIAL_BYTES_PER_SECOND
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn one_host_at_a_time_and_no_blocking() {
        let (board, terminal) = serialport::TTYPort::pair().unwrap();
        let path = std::path::PathBuf::from(terminal.name().unwrap());
        let first = Uart::open(&path).unwrap();
        assert!(matches!(Uart::open(&path), Err(Fault::Busy)));
        drop(first);

        let mut second = Uart::open(&path).unwrap();
        assert!((0..1000).any(|_| second.send(&[1; 4000]).unwrap() == 0));
        drop(board);
        assert!(second.receive(&mut Vec::new(), Duration::from_secs(5)).is_err());
    }

    #[test]
    fn a_plain_file_is_refused() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let fault = Uart::open(file.path()).err().unwrap();
        assert!(fault.to_string().starts_with("not a serial port"));
    }
}
