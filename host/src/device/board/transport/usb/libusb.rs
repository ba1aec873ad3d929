//! Finding and claiming the bridge with libusb.

use std::path::Path;
use std::time::Duration;

use rusb::{Context, DeviceHandle, Direction, TransferType, UsbContext};

use super::{Cp2105, INTERFACE, Interface, Setup};
use crate::device::board::discover::{BRIDGE_ID, bridges};
use crate::device::board::transport::uart::Uart;
use crate::device::board::{Fault, Transport};

const CONTROL_TIMEOUT: Duration = Duration::from_secs(2);

/// Dropping the handle releases the interface, and gives it back to the kernel's driver.
struct Claimed {
    handle: DeviceHandle<Context>,
    endpoint_in: u8,
    endpoint_out: u8,
}

impl Interface for Claimed {
    fn control(&mut self, setup: Setup, data: &[u8]) -> rusb::Result<usize> {
        let Setup { request_type, request, value, index } = setup;
        self.handle.write_control(request_type, request, value, index, data, CONTROL_TIMEOUT)
    }

    fn bulk_out(&mut self, bytes: &[u8], timeout: Duration) -> rusb::Result<usize> {
        self.handle.write_bulk(self.endpoint_out, bytes, timeout)
    }

    fn bulk_in(&mut self, buffer: &mut [u8], timeout: Duration) -> rusb::Result<usize> {
        self.handle.read_bulk(self.endpoint_in, buffer, timeout)
    }
}

/// Opens the bridge with this serial number, or the only one.
pub(in crate::device::board) fn open(
    serial: Option<&str>,
) -> Result<impl Transport + use<>, Fault> {
    let devices = Context::new().and_then(|context| context.devices()).map_err(|error| {
        Fault::Unavailable(format!("no USB devices can be reached on this machine ({error})"))
    })?;
    let candidates = devices.iter().filter_map(|device| {
        let descriptor = device.device_descriptor().ok()?;
        ((descriptor.vendor_id(), descriptor.product_id()) == BRIDGE_ID).then(|| {
            let handle = device.open()?;
            Ok((handle.read_serial_number_string_ascii(&descriptor).unwrap_or_default(), handle))
        })
    });
    let (serial, handle) = choose(candidates.collect(), serial)?;

    // Claiming the interface would pull the port from under a host that uses it as `uart:`.
    let bridge = bridges(Path::new("/")).into_iter().find(|bridge| bridge.serial == serial);
    if let Some(Err(Fault::Busy)) = bridge.and_then(|bridge| Some(Uart::open(&bridge.port?))) {
        return Err(Fault::Busy);
    }
    claim(handle).and_then(Cp2105::start).map_err(explain)
}

/// Picks among the attached bridges, each either opened and named, or not.
pub(super) fn choose<H>(
    candidates: Vec<rusb::Result<(String, H)>>,
    wanted: Option<&str>,
) -> Result<(String, H), Fault> {
    if wanted.is_none() && candidates.len() > 1 {
        return Err(Fault::Unavailable("several bridges are attached, so use usb:SERIAL".into()));
    }
    let mut fault = Fault::Unavailable(match wanted {
        Some(_) => "no CP2105 bridge has this serial number".into(),
        None => "no CP2105 bridge is attached".into(),
    });
    for candidate in candidates {
        match candidate {
            Ok(found) if wanted.is_none_or(|serial| serial == found.0) => return Ok(found),
            Ok(_) => {}
            Err(error) => fault = explain(error),
        }
    }
    Err(fault)
}

fn claim(handle: DeviceHandle<Context>) -> rusb::Result<Claimed> {
    let configuration = handle.device().active_config_descriptor()?;
    let interface = configuration.interfaces().find(|interface| interface.number() == INTERFACE);
    let setting = interface.and_then(|interface| interface.descriptors().next());
    let bulk = |direction| {
        let endpoint =
            setting.iter().flat_map(|setting| setting.endpoint_descriptors()).find(|endpoint| {
                endpoint.transfer_type() == TransferType::Bulk && endpoint.direction() == direction
            });
        endpoint.map(|endpoint| endpoint.address()).ok_or(rusb::Error::NotFound)
    };
    let (endpoint_in, endpoint_out) = (bulk(Direction::In)?, bulk(Direction::Out)?);
    // Where this is unsupported there is no driver to detach.
    let _ = handle.set_auto_detach_kernel_driver(true);
    handle.claim_interface(INTERFACE)?;
    Ok(Claimed { handle, endpoint_in, endpoint_out })
}

fn explain(error: rusb::Error) -> Fault {
    match error {
        rusb::Error::Access => Fault::Permission,
        rusb::Error::Busy => Fault::Busy,
        _ => Fault::Unavailable(format!("the bridge cannot be set up ({error})")),
    }
}
