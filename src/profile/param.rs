//! One parameter of one device, with its repeat and its variants worked out.

use std::ops::Range;
use std::sync::Arc;

use super::{Access, Addressing, Aggregation, Condition, Id, Item, Label, Order, Role, Show, TimeForm, Type};
use crate::modbus::Table;

/// Also a field of a record or an argument of a command. [`super::schema::ParamSpec`] says what each member means.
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
    pub unit: Option<Arc<str>>,
    pub scale: Option<f64>,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub except: Vec<i64>,
    pub choices: Option<Arc<[Item]>>,
    pub flags: Option<Arc<[Item]>>,
    pub show: Show,
    pub access: Access,
    pub gates: Vec<Condition>,
    /// False when a gate is known to fail on this device.
    pub fitted: bool,
    pub role: Option<Role>,
    pub tally: Option<Aggregation>,
    pub overview: bool,
    pub own: bool,
    pub secret: bool,
    pub adc: Option<Id>,
    pub all_ones_is_absent: bool,
}

/// A run of cells. It is wider than an address, since a run may end at 65536.
pub type Span = Range<u32>;

impl Type {
    pub fn bytes(self) -> usize {
        match self {
            Self::Bool | Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::U32 | Self::I32 | Self::F32 | Self::Bcd32 | Self::Time(TimeForm::Unix) => 4,
            Self::Time(TimeForm::BcdSmhDmy | TimeForm::DmyHms) => 6,
            Self::Time(TimeForm::HmsDmYear) => 7,
            Self::U64 | Self::I64 | Self::F64 => 8,
            Self::Text(bytes) | Self::Bytes(bytes) => bytes.into(),
        }
    }

    /// The least and greatest value of an integer type.
    pub fn int_range(self) -> Option<(i128, i128)> {
        let bits = 8 * self.bytes().min(8) as u32;
        match self {
            Self::Bool => Some((0, 1)),
            Self::Bcd32 => Some((0, 99_999_999)),
            Self::U8 | Self::U16 | Self::U32 | Self::U64 => Some((0, (1 << bits) - 1)),
            Self::I8 | Self::I16 | Self::I32 | Self::I64 => Some((-(1 << (bits - 1)), (1 << (bits - 1)) - 1)),
            _ => None,
        }
    }

    pub fn is_number(self) -> bool {
        !matches!(self, Self::Text(_) | Self::Bytes(_) | Self::Time(_))
    }
}

impl Param {
    /// The cells of one value of its type.
    pub fn width(&self) -> u32 {
        let per_cell = if self.addressing == Addressing::Bytes { 1 } else { 2 };
        self.kind.bytes().div_ceil(per_cell) as u32
    }

    /// All that must come in one reply: a total reaches to the end of its fraction.
    pub fn span(&self) -> Span {
        let start = u32::from(self.address);
        start..start + u32::from(self.fraction.unwrap_or(0)) + self.width()
    }

    /// The cells that are its own.
    pub fn cells(&self) -> impl Iterator<Item = u32> + use<> {
        let (start, width) = (u32::from(self.address), self.width());
        let starts = [Some(start), self.fraction.map(|above| start + u32::from(above))];
        starts.into_iter().flatten().flat_map(move |first| first..first + width)
    }

    pub fn readable(&self) -> bool {
        self.fitted && self.access != Access::Service
    }

    pub fn writable(&self) -> bool {
        self.fitted && matches!(self.access, Access::Write | Access::Protected)
    }

    /// A quantity, as against a code or a label: it can be plotted and averaged.
    pub fn is_quantity(&self) -> bool {
        let plain = self.choices.is_none() && self.flags.is_none() && self.show == Show::Plain;
        self.kind.is_number() && plain && self.role != Some(Role::Serial) && !self.secret
    }

    pub fn choice(&self, code: i64) -> Option<&Item> {
        self.choices.as_deref()?.iter().find(|item| item.code == code)
    }

    /// The chosen choice, or the flags that are set.
    pub fn items(&self, code: i64) -> impl Iterator<Item = &Item> {
        let set = self.flags.as_deref().unwrap_or_default().iter().filter(move |item| code >> item.code & 1 == 1);
        self.choice(code).into_iter().chain(set)
    }

    /// The stored numbers that fit its type and its bits.
    pub(super) fn raw_range(&self) -> Option<(i128, i128)> {
        self.bits.map(|(low, high)| (0, (1 << (high - low + 1)) - 1)).or(self.kind.int_range())
    }
}
