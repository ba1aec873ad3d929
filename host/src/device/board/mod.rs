//! A board behind UART, USB or PCIe.

use nibble_protocol::Width;

use super::{Device, DeviceSpec};
use crate::Monitor;

/// Why a board or its link failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BoardError {
    /// The link has no driver.
    #[error("this build has no driver for boards")]
    Unsupported,
}

/// Opens the board that `spec` names and checks that it stores weights of this width.
pub(super) fn open(
    _spec: &DeviceSpec,
    _width: Width,
    _monitor: &Monitor,
) -> Result<Box<dyn Device>, BoardError> {
    Err(BoardError::Unsupported)
}
