//! Opens a COM port so that DTR and RTS keep their levels.

use std::io;
use std::os::windows::io::AsRawHandle;

use serialport::SerialPort;
use windows_sys::Win32::Devices::Communication::{DCB, GetCommState, SetCommState};

use super::SerialSettings;

/// Each of `fDtrControl` and `fRtsControl` is two bits of the `DCB`, and is 1 for a line that stays high.
const DTR_SHIFT: u32 = 4;
const RTS_SHIFT: u32 = 12;

/// `serialport` sets the port up with both lines off, and Windows applies that again at each change of speed.
/// An adapter that draws its power from them would restart, so their levels are put into the port's own state.
pub(super) fn open(name: &str, wire: &SerialSettings) -> serialport::Result<Box<dyn SerialPort>> {
    let port = serialport::new(name, wire.baud).preserve_dtr_on_open().open_native()?;
    // SAFETY: the handle is that of an open port, and all zeros are a valid `DCB`.
    let stored = unsafe {
        let mut state = DCB { DCBlength: size_of::<DCB>() as u32, ..std::mem::zeroed() };
        GetCommState(port.as_raw_handle(), &mut state) != 0 && {
            state._bitfield &= !(0b11 << DTR_SHIFT | 0b11 << RTS_SHIFT);
            state._bitfield |= u32::from(wire.dtr) << DTR_SHIFT | u32::from(wire.rts) << RTS_SHIFT;
            SetCommState(port.as_raw_handle(), &state) != 0
        }
    };
    if !stored {
        tracing::debug!("{name} does not keep DTR and RTS: {}", io::Error::last_os_error());
    }
    Ok(Box::new(port))
}
