//! Keeps what drivers find out about one device at run time, so that they need not ask again.

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct DriverState {
    pub numbered: NumberedSupport,
    pub serial_order: SerialByteOrder,
    pub register_width: Option<RegisterWidth>,
}

/// Records how far an АСТ terminal, and any converter before it, supports function 72.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct NumberedSupport {
    pub max_read: Option<u16>,
    pub answered: bool,
    /// The firmware does not know the function, or a converter does not pass it on.
    pub missing: bool,
    /// The function reads holding registers only.
    pub refuses_inputs: bool,
}

/// Tells where a СИПУ expects each of the six BCD bytes of its serial number; 0 is the most significant.
/// The manual does not say, so each order is tried.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct SerialByteOrder([usize; 6]);

impl SerialByteOrder {
    /// The orders are: low word first, as in the serial number's own registers; high byte first; low byte first;
    /// padding last.
    pub const ALL: [Self; 4] =
        [Self([4, 5, 2, 3, 0, 1]), Self([0, 1, 2, 3, 4, 5]), Self([5, 4, 3, 2, 1, 0]), Self([2, 3, 4, 5, 0, 1])];

    pub fn bytes(self, serial: u64) -> [u8; 6] {
        self.0.map(|place| (serial / 100u64.pow(5 - place as u32) % 100) as u8).map(|pair| pair / 10 * 16 + pair % 10)
    }
}

impl Default for SerialByteOrder {
    fn default() -> Self {
        Self::ALL[0]
    }
}

/// One register of an early УРСВ-010М carries this number of bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RegisterWidth {
    One = 1,
    Two = 2,
}
