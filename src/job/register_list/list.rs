//! Adds, changes and removes the registers of a list, so that the list always makes a valid profile.

use std::collections::{HashMap, HashSet};

use super::address::{parse_address, typed_address};
use super::bad_register::BadRegister;
use crate::modbus::Table;
use crate::profile::{Id, Label, Order, Register, RegisterList, SourceError, Type, ValidationError, parse_number};

/// Leaves room within an id's 64 characters for a number that makes it unique.
const MAX_STEM_LENGTH: usize = 56;

/// This holds a register as it was typed, before it is checked.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RegisterDraft {
    pub name: String,
    pub address: String,
    /// If it is `None`, the table follows from the address and the type.
    pub table: Option<Table>,
    /// `None` means a bit or a 16-bit unsigned number, depending on the table.
    pub kind: Option<Type>,
    pub order: Order,
    /// These are the bits of a field, as `3` or `4-7`. It is empty for a whole value.
    pub bits: String,
    pub scale: String,
    pub scale_from: Option<Id>,
    pub offset: String,
    pub unit: String,
    /// Inputs are read-only in any case.
    pub read_only: bool,
    pub write_only: bool,
    pub no_single_write: bool,
    pub read_alone: bool,
    pub note: String,
}

impl RegisterDraft {
    pub fn of(register: &Register) -> Self {
        Self {
            name: register.name.clone(),
            address: typed_address(register.address),
            table: Some(register.table),
            kind: Some(register.kind),
            order: register.order,
            scale: register.scale.map(|scale| scale.to_string()).unwrap_or_default(),
            bits: register.bits.map(bits_text).unwrap_or_default(),
            scale_from: register.scale_from.clone(),
            offset: register.offset.map(|offset| offset.to_string()).unwrap_or_default(),
            write_only: register.write_only,
            no_single_write: register.no_single_write,
            read_alone: register.read_alone,
            unit: register.unit.clone(),
            read_only: !register.writable,
            note: register.note.clone(),
        }
    }

    pub(super) fn register(&self, id: Id) -> Result<Register, BadRegister> {
        let place = parse_address(&self.address, self.table, self.kind)?;
        let scale = match self.scale.trim() {
            "" => 1.0,
            typed => parse_number(typed)
                .filter(|scale| scale.is_normal())
                .ok_or_else(|| BadRegister::Scale(typed.to_owned()))?,
        };
        let offset = match self.offset.trim() {
            "" => 0.0,
            typed => parse_number(typed).ok_or_else(|| BadRegister::Offset(typed.to_owned()))?,
        };
        let bits = match self.bits.trim() {
            "" => None,
            typed => Some(parse_bits(typed).ok_or_else(|| BadRegister::Bits(typed.to_owned()))?),
        };
        let name = self.name.trim();
        if name.is_empty() {
            return Err(BadRegister::NoName);
        }
        let writable = !self.read_only && matches!(place.table, Table::Coil | Table::Holding);
        Ok(Register {
            id,
            name: name.to_owned(),
            table: place.table,
            address: place.address,
            kind: self.kind.unwrap_or(if place.table.holds_bits() { Type::Bool } else { Type::U16 }),
            order: self.order,
            scale: (scale != 1.0).then_some(scale),
            unit: self.unit.trim().to_owned(),
            bits,
            scale_from: self.scale_from.clone(),
            offset: (offset != 0.0).then_some(offset),
            writable,
            write_only: writable && self.write_only,
            no_single_write: self.no_single_write,
            read_alone: self.read_alone,
            note: self.note.trim().to_owned(),
        })
    }
}

/// Gives `3` for one bit, and `4-7` for several.
pub fn bits_text((low, high): (u8, u8)) -> String {
    if low == high { low.to_string() } else { format!("{low}-{high}") }
}

fn parse_bits(typed: &str) -> Option<(u8, u8)> {
    let (low, high) = typed.split_once(['-', '–']).unwrap_or((typed, typed));
    low.trim().parse().ok().zip(high.trim().parse().ok())
}

/// Returns the list without the register at `index`.
pub fn remove(list: &RegisterList, index: usize) -> Result<RegisterList, BadRegister> {
    let mut list = list.clone();
    let removed = list.0.remove(index);
    match list.0.iter().find(|other| other.scale_from.as_ref() == Some(&removed.id)) {
        Some(scaled) => Err(BadRegister::HoldsScale(scaled.name.clone())),
        None => Ok(list),
    }
}

/// Returns the list with the draft added, or in place of the register at `index`. That register keeps its id, so that
/// its plots continue.
pub fn put(list: &RegisterList, index: Option<usize>, draft: &RegisterDraft) -> Result<RegisterList, BadRegister> {
    let mut list = list.clone();
    let id = match index.and_then(|index| list.0.get_mut(index)) {
        Some(old) => {
            *old = draft.register(old.id.clone())?;
            old.id.clone()
        }
        None => {
            let id = IdAllocator::taken(&list.0).fresh(&draft.name);
            list.0.push(draft.register(id.clone())?);
            id
        }
    };
    match check(&list) {
        None => Ok(list),
        // Of two registers that overlap, validation names the later, which may be the one that was not edited.
        Some((blamed, BadRegister::Overlaps(_))) if list.0[blamed].id != id => {
            Err(BadRegister::Overlaps(list.0[blamed].name.clone()))
        }
        Some((_, why)) => Err(why),
    }
}

/// Returns the list with an imported one appended.
pub fn join(list: &RegisterList, more: &RegisterList) -> Result<RegisterList, BadRegister> {
    let mut ids = IdAllocator::taken(&list.0);
    let new_ids: HashMap<&Id, Id> = more.0.iter().map(|register| (&register.id, ids.fresh(&register.id))).collect();
    let new_id = |old: &Id| new_ids.get(old).unwrap_or(old).clone();
    let renamed = more.0.iter().map(|register| Register {
        id: new_id(&register.id),
        scale_from: register.scale_from.as_ref().map(new_id),
        ..register.clone()
    });
    let joined = RegisterList(list.0.iter().cloned().chain(renamed).collect());
    check(&joined).map_or(Ok(joined), |(_, why)| Err(why))
}

/// Returns the index of the first register that a profile could not hold, and why.
pub(super) fn check(list: &RegisterList) -> Option<(usize, BadRegister)> {
    let index_of = |id: &Id| list.0.iter().rposition(|register| register.id == *id);
    let (id, reason) = match list.profile(&"list".into(), &Label::same("list")).err()? {
        SourceError::Invalid { id, reason, .. } => (id, reason),
        // Only a number that RON cannot write gets here, and the scale is the only one.
        _ => ("".into(), ValidationError::BadScale),
    };
    let why = match reason {
        ValidationError::Overlaps(other) => BadRegister::Overlaps(list.0[index_of(&other).unwrap_or(0)].name.clone()),
        reason => BadRegister::Invalid(reason),
    };
    Some((index_of(&id).unwrap_or(0), why))
}

/// Gives out ids that are not taken yet.
#[derive(Default)]
pub(super) struct IdAllocator(HashSet<Id>);

impl IdAllocator {
    pub fn taken<'a>(registers: impl IntoIterator<Item = &'a Register>) -> Self {
        Self(registers.into_iter().map(|register| register.id.clone()).collect())
    }

    pub fn fresh(&mut self, name: &str) -> Id {
        let stem = Some(slug(name)).filter(|stem| !stem.is_empty()).unwrap_or_else(|| "register".to_owned());
        // Starting from the count keeps thousands of rows named "Reserved" from taking quadratic time.
        let numbered = (self.0.len() + 1..).map(|number| format!("{stem}_{number}"));
        let free = std::iter::once(stem.clone()).chain(numbered).find(|id| !self.0.contains(id.as_str()));
        let id = Id::from(free.unwrap_or_default().as_str());
        self.0.insert(id.clone());
        id
    }
}

/// Transliterates a name into Latin letters, digits and `_`, as scripts and file names need it.
pub(super) fn slug(name: &str) -> String {
    const LATIN: [&str; 32] = [
        "a", "b", "v", "g", "d", "e", "zh", "z", "i", "y", "k", "l", "m", "n", "o", "p", "r", "s", "t", "u", "f", "h",
        "ts", "ch", "sh", "sch", "", "y", "", "e", "yu", "ya",
    ];
    let latin = |letter: char| match letter {
        'а'..='я' => LATIN[letter as usize - 'а' as usize].to_owned(),
        'ё' => "e".to_owned(),
        _ if letter.is_ascii_alphanumeric() => letter.to_string(),
        _ => " ".to_owned(),
    };
    let spelt: String = name.to_lowercase().chars().map(latin).collect();
    let mut slug = spelt.split_whitespace().collect::<Vec<_>>().join("_");
    slug.truncate(MAX_STEM_LENGTH);
    slug
}

#[cfg(test)]
mod tests {
    use super::*;

    fn draft(name: &str, address: &str, kind: Type) -> RegisterDraft {
        RegisterDraft { name: name.into(), address: address.into(), kind: Some(kind), ..RegisterDraft::default() }
    }

    #[test]
    fn an_edit_keeps_the_list_valid_and_its_ids_unchanged() {
        let drafts = [draft("Flow", "0", Type::U16), draft("Flow", "30001", Type::U16), draft("Next", "1", Type::U16)];
        let list = drafts.iter().fold(RegisterList::default(), |list, draft| put(&list, None, draft).unwrap());
        assert_eq!(
            list.0.iter().map(|register| (&*register.id, register.writable)).collect::<Vec<_>>(),
            [("flow", true), ("flow_2", false), ("next", true)]
        );
        assert_eq!(put(&list, Some(0), &draft("Flow", "0", Type::F32)), Err(BadRegister::Overlaps("Next".into())));
        assert_eq!(put(&list, None, &draft(" ", "9", Type::U16)), Err(BadRegister::NoName));
        assert_eq!(
            put(&list, None, &RegisterDraft { scale: "0".into(), ..draft("S", "9", Type::U16) }),
            Err(BadRegister::Scale("0".into()))
        );
        let moved = put(&list, Some(0), &draft("Renamed", "0x9C41", Type::F32)).unwrap();
        assert_eq!(moved.0[0].id, "flow");
        assert_eq!(put(&moved, Some(0), &RegisterDraft::of(&moved.0[0])).unwrap(), moved);
    }
}
