//! Holds one parameter of one device, with its repeat and its variants resolved.

use std::ops::Range;
use std::sync::Arc;

use super::text::TextLayout;
use super::{Access, Addressing, Aggregation, Condition, Id, Item, Label, Order, Role, Show, TimeForm, Type};
use crate::modbus::{RegisterAddress, Table};

/// This also serves as a field of a record or an argument of a command. [`super::param_spec::ParamSpec`] says what each
/// member means.
#[derive(Clone, Debug, PartialEq)]
pub struct Param {
    pub id: Id,
    pub name: Label,
    pub note: Option<Label>,
    pub table: Table,
    pub address: u16,
    pub addressing: Addressing,
    pub kind: Type,
    pub order: Order,
    pub bits: Option<(u8, u8)>,
    pub fraction: Option<u16>,
    pub fraction_at: Option<u16>,
    pub fraction_type: Option<Type>,
    pub unit: Option<Arc<str>>,
    /// It is never `None` beside an offset or an exponent, so `None` means that the stored number is the value.
    pub scale: Option<f64>,
    pub scale_from: Option<Id>,
    /// This is a copy of the parameter that `scale_from` names.
    pub exponent: Option<Arc<Param>>,
    pub offset: Option<f64>,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub except: Vec<i64>,
    pub choices: Option<Arc<[Item]>>,
    pub flags: Option<Arc<[Item]>>,
    pub show: Show,
    pub access: Access,
    pub conditions: Vec<Condition>,
    /// This is false if a condition is known to fail on this device.
    pub supported: bool,
    pub role: Option<Role>,
    pub aggregation: Option<Aggregation>,
    pub overview: bool,
    pub own: bool,
    pub secret: bool,
    pub adc: Option<Id>,
    pub all_ones_is_absent: bool,
    pub nan_is_absent: bool,
    /// Its type or its choices depend on other values of the device.
    pub has_variants: bool,
    /// Numbers its group's instance, if that is read apart. One read holds parameters of one number only.
    pub apart: Option<usize>,
    /// The profile does not state it: [`Self::as_held`] finds it from the device's cells.
    pub text_layout: TextLayout,
}

/// A range of cells needs a wider type than an address, since it may end at 65536.
pub type Span = Range<u32>;

impl Type {
    pub fn bytes(self) -> usize {
        match self {
            Self::Bool | Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 | Self::Bcd16 | Self::SignMag16 => 2,
            Self::U32 | Self::I32 | Self::F32 | Self::Bcd32 | Self::Time(TimeForm::Unix | TimeForm::DmyH) => 4,
            Self::U32Mod10k | Self::I32Mod10k | Self::SignMag32 => 4,
            Self::U48 | Self::I48 | Self::Time(TimeForm::BcdSmhDmy | TimeForm::DmyHms) => 6,
            Self::Time(TimeForm::HmsDmYear) => 7,
            Self::U64 | Self::I64 | Self::F64 | Self::SignMag64 => 8,
            Self::Text(bytes) | Self::Bytes(bytes) => bytes.into(),
        }
    }

    /// Returns the minimum and maximum value of an integer type.
    pub fn int_range(self) -> Option<(i128, i128)> {
        let bits = 8 * self.bytes().min(8) as u32;
        match self {
            Self::Bool => Some((0, 1)),
            Self::Bcd32 => Some((0, 99_999_999)),
            Self::Bcd16 => Some((0, 9999)),
            Self::U32Mod10k => Some((0, 655_359_999)),
            Self::I32Mod10k => Some((-327_689_999, 327_679_999)),
            Self::SignMag16 | Self::SignMag32 | Self::SignMag64 => Some((1 - (1 << (bits - 1)), (1 << (bits - 1)) - 1)),
            Self::U8 | Self::U16 | Self::U32 | Self::U48 | Self::U64 => Some((0, (1 << bits) - 1)),
            Self::I8 | Self::I16 | Self::I32 | Self::I48 | Self::I64 => {
                Some((-(1 << (bits - 1)), (1 << (bits - 1)) - 1))
            }
            _ => None,
        }
    }

    pub fn is_unsigned(self) -> bool {
        matches!(self, Self::U8 | Self::U16 | Self::U32 | Self::U48 | Self::U64)
    }

    /// Returns whether it is an integer in two's complement.
    pub fn is_signed(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32 | Self::I48 | Self::I64)
    }

    pub fn is_number(self) -> bool {
        !matches!(self, Self::Text(_) | Self::Bytes(_) | Self::Time(_))
    }
}

impl Param {
    /// Returns the address of its first cell.
    pub fn start(&self) -> RegisterAddress {
        RegisterAddress { table: self.table, address: self.address }
    }

    /// Returns the number of cells in one value of its type.
    pub fn width(&self) -> u32 {
        self.width_of(self.kind)
    }

    fn width_of(&self, kind: Type) -> u32 {
        let per_cell = if self.addressing == Addressing::Bytes { 1 } else { 2 };
        kind.bytes().div_ceil(per_cell) as u32
    }

    pub fn has_fraction(&self) -> bool {
        self.fraction.is_some() || self.fraction_at.is_some()
    }

    pub fn fraction_kind(&self) -> Type {
        self.fraction_type.unwrap_or(self.kind)
    }

    /// Returns the cells of a total's fraction, whether it is near or distant.
    pub fn fraction_span(&self) -> Option<Span> {
        let near = self.fraction.map(|above| u32::from(self.address) + u32::from(above));
        let start = near.or(self.fraction_at.map(u32::from))?;
        Some(start..start + self.width_of(self.fraction_kind()))
    }

    /// Returns the cells that must come in one reply. They include a fraction, unless it is distant.
    pub fn span(&self) -> Span {
        let start = u32::from(self.address);
        let near = self.fraction_span().filter(|_| self.fraction.is_some());
        start..near.map_or(start + self.width(), |fraction| fraction.end)
    }

    /// Lists the cells of the whole part, and then those of the fraction.
    pub fn cells(&self) -> impl Iterator<Item = u32> + use<> {
        let start = u32::from(self.address);
        (start..start + self.width()).chain(self.fraction_span().unwrap_or_default())
    }

    pub fn readable(&self) -> bool {
        self.supported && !matches!(self.access, Access::Service | Access::WriteOnly)
    }

    pub fn writable(&self) -> bool {
        self.supported && matches!(self.access, Access::Write | Access::Protected | Access::WriteOnly)
    }

    /// Returns whether it is a measured quantity, which can be plotted and averaged, and not a code or a label.
    pub fn is_quantity(&self) -> bool {
        let plain = self.choices.is_none() && self.flags.is_none() && self.show == Show::Plain;
        self.kind.is_number() && plain && self.role != Some(Role::Serial) && !self.secret
    }

    pub fn choice(&self, code: i64) -> Option<&Item> {
        self.choices.as_deref()?.iter().find(|item| item.code == code)
    }

    /// Returns the choice with this code, or the flags that are set in it.
    pub fn items(&self, code: i64) -> impl Iterator<Item = &Item> {
        let set = self.flags.as_deref().unwrap_or_default().iter().filter(move |item| code >> item.code & 1 == 1);
        self.choice(code).into_iter().chain(set)
    }

    /// Returns the items of this code that are faults.
    pub fn faults(&self, code: i64) -> impl Iterator<Item = &Item> {
        self.items(code).filter(|item| item.fault)
    }

    pub fn can_report_fault(&self) -> bool {
        self.flags.iter().chain(&self.choices).any(|items| items.iter().any(|item| item.fault))
    }

    /// Returns whether it sets the device's address, speed or character format.
    pub fn is_line_setting(&self) -> bool {
        matches!(self.role, Some(Role::Address | Role::Baud(_) | Role::Parity(_) | Role::StopBits))
    }

    /// Returns the stored numbers that fit its type and its bits.
    pub(super) fn raw_range(&self) -> Option<(i128, i128)> {
        let Some((low, high)) = self.bits else { return self.kind.int_range() };
        let count = 1i128 << (high - low + 1);
        Some(if self.kind.is_signed() { (-count / 2, count / 2 - 1) } else { (0, count - 1) })
    }
}
