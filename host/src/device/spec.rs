//! Naming a device, as `--device` does.

use std::{path::PathBuf, str::FromStr};

use nibble_protocol::{CoreParams, MAX_LANES, ParamError, Width};

/// Which device to open: `model[:SIZE]`, `uart:PATH`, `usb[:SERIAL]` or `pcie:PREFIX`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum DeviceSpec {
    /// The model of a core with this many lanes.
    Model(usize),
    /// A board behind this serial port.
    Uart(PathBuf),
    /// A board behind its CP2105 bridge, chosen by serial number if there are several.
    Usb(Option<String>),
    /// A board behind the XDMA nodes that start with this path, such as `/dev/xdma0`.
    Pcie(PathBuf),
}

impl Default for DeviceSpec {
    fn default() -> Self {
        Self::Model(MAX_LANES)
    }
}

/// Why some text names no device.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SpecError {
    /// Not one of the four forms.
    #[error("'{0}' is no device; use model[:SIZE], uart:PATH, usb[:SERIAL] or pcie:PREFIX")]
    Unknown(String),
    /// A size that no core has.
    #[error(transparent)]
    Size(#[from] ParamError),
}

impl FromStr for DeviceSpec {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let unknown = || SpecError::Unknown(text.into());
        match text.split_once(':') {
            None if text == "model" => Ok(Self::default()),
            None if text == "usb" => Ok(Self::Usb(None)),
            Some((_, "")) | None => Err(unknown()),
            Some(("model", size)) => {
                let lanes = size.parse().map_err(|_| unknown())?;
                Ok(Self::Model(CoreParams::new(Width::Four, lanes)?.lanes()))
            }
            Some(("uart", path)) => Ok(Self::Uart(path.into())),
            Some(("usb", serial)) => Ok(Self::Usb(Some(serial.into()))),
            Some(("pcie", prefix)) => Ok(Self::Pcie(prefix.into())),
            Some(_) => Err(unknown()),
        }
    }
}
