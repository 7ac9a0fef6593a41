//! Names types and byte orders in the program's own spelling.

use crate::profile::{Order, Type};

/// These are the types of a register that holds a number. The most common come first.
pub const NUMBER_TYPES: [Type; 19] = {
    use Type::*;
    [
        U16, I16, U32, I32, F32, U64, I64, F64, U8, I8, U48, I48, Bcd16, Bcd32, U32Mod10k, I32Mod10k, SignMag16,
        SignMag32, SignMag64,
    ]
};

pub const ORDERS: [Order; 4] = [Order::Abcd, Order::Cdab, Order::Badc, Order::Dcba];

/// Gives `f32` or `text(16)`.
pub fn type_word(kind: Type) -> String {
    format!("{kind:?}").to_lowercase()
}

/// Gives `CDAB`.
pub fn order_word(order: Order) -> String {
    format!("{order:?}").to_uppercase()
}
