//! Names the types and byte orders in which a device keeps its values.

use serde::Deserialize;

/// Gives the order on the wire of a number whose bytes are A (most significant), B, C and D.
#[derive(Clone, Copy, Debug, Default, Deserialize, serde::Serialize, PartialEq, Eq)]
pub enum Order {
    #[default]
    Abcd,
    /// The low word comes first. Text and byte-wise dates then start in a register's low byte.
    Cdab,
    Badc,
    Dcba,
}

/// Tells what one address holds. The code calls that a cell.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
pub enum Addressing {
    #[default]
    Registers,
    Bytes,
}

/// Where cells are registers, a one-byte type is a register's low byte; its high byte is written as 0.
#[derive(Clone, Copy, Debug, Deserialize, serde::Serialize, PartialEq, Eq)]
pub enum Type {
    /// The value is a coil, a discrete input, or a whole register in which anything but 0 means yes.
    Bool,
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    U48,
    I48,
    U64,
    I64,
    F32,
    F64,
    /// The 32 bits hold eight decimal digits.
    Bcd32,
    /// The 16 bits hold four decimal digits.
    Bcd16,
    /// The value is the high word times 10000, plus the low word.
    U32Mod10k,
    /// This is like `U32Mod10k`, but both words are signed.
    I32Mod10k,
    /// The highest bit is the sign, and the other bits are the magnitude.
    SignMag16,
    SignMag32,
    SignMag64,
    /// The text has this number of bytes in Windows-1251, padded with NULs.
    Text(u16),
    Bytes(u16),
    Time(TimeForm),
}

#[derive(Clone, Copy, Debug, Deserialize, serde::Serialize, PartialEq, Eq)]
pub enum TimeForm {
    /// The 32 bits count wall-clock seconds from 1970.
    Unix,
    /// The six BCD bytes are second, minute, hour, day, month, year − 2000.
    BcdSmhDmy,
    /// The six binary bytes are day, month, year − 2000, hour, minute, second.
    DmyHms,
    /// The four binary bytes are day, month, year − 2000, hour.
    DmyH,
    /// The seven binary bytes are hour, minute, second, day, month, and the year in 16 bits.
    HmsDmYear,
}
