//! Validates an archive's description.

use super::archive::{ArchiveKind, Locate, ReadBy, SelectorCell};
use super::model::{Archive, Profile};
use super::names::Id;
use super::param_spec::Role;
use super::value_format::{Addressing, TimeForm, Type};

/// One reply of function 65 holds no longer record than this.
const MAX_ARRAY_RECORD: usize = 251;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ArchiveError {
    /// It has only one of `read` and `locate`, or neither.
    Undescribed,
    /// This `read` cannot ask for the positions that this `locate` gives.
    Mismatch,
    NoCapacity,
    /// A record does not fit one reply, or the ring runs past the last address.
    TooLong,
    /// An added time must be the first field, of type `Time(Unix)`.
    AddedTime,
    /// The archive is located by time, but the profile has neither a clock nor the newest stamp.
    NoClock,
    Unknown(Id),
}

pub(super) fn check(profile: &Profile, archive: &Archive) -> Result<(), ArchiveError> {
    let spec = &archive.spec;
    let (read, locate) = match (&spec.read, &spec.locate) {
        (Some(read), Some(locate)) => (read, locate),
        // Format version 1 allowed an archive that no driver could download.
        (None, None) if spec.source.is_some() => return Ok(()),
        _ => return Err(ArchiveError::Undescribed),
    };
    if spec.source.is_some() {
        return Ok(());
    }
    require(suits(archive, read, locate), ArchiveError::Mismatch)?;
    let sized = spec.capacity > 0 || spec.capacity_from.is_some() || *locate == Locate::Descriptor;
    require(sized, ArchiveError::NoCapacity)?;
    require(fits_a_reply(profile, archive, read), ArchiveError::TooLong)?;
    let time = archive.field(&Role::Time);
    let leads = time.is_some_and(|time| time.address == 0 && time.kind == Type::Time(TimeForm::Unix));
    require(spec.added_bytes() == 0 || leads && matches!(locate, Locate::ByTime(_)), ArchiveError::AddedTime)?;

    let mut params: Vec<&Id> = Vec::new();
    match locate {
        Locate::Pointers(pointers) => {
            params.push(&pointers.next);
            params.extend(&pointers.oldest);
            params.extend(pointers.wrapped.as_ref().map(|condition| condition.subject()));
        }
        Locate::ByTime(bounds) => {
            params.extend(bounds.oldest.iter().chain(&bounds.newest));
            require(bounds.newest.is_some() || profile.with_role(&Role::Clock).is_some(), ArchiveError::NoClock)?;
        }
        Locate::Descriptor | Locate::Scan | Locate::Depth => {}
    }
    let is_fact = |id: &Id| profile.spec.facts.iter().any(|fact| fact.id == *id);
    params.extend(spec.capacity_from.iter().filter(|id| !is_fact(id)));
    for id in params {
        require(profile.param(id).is_some(), ArchiveError::Unknown(id.clone()))?;
    }
    if let Some(other) = &spec.other_time {
        require(archive.field_named(&other.field).is_some(), ArchiveError::Unknown(other.field.clone()))?;
    }
    Ok(())
}

fn require(holds: bool, error: ArchiveError) -> Result<(), ArchiveError> {
    if holds { Ok(()) } else { Err(error) }
}

fn suits(archive: &Archive, read: &ReadBy, locate: &Locate) -> bool {
    let periodic = !matches!(archive.spec.kind, ArchiveKind::Variable | ArchiveKind::Events);
    let by_index = matches!(locate, Locate::Pointers(_) | Locate::Scan);
    let by_time = matches!(locate, Locate::ByTime(_)) && periodic;
    if archive.spec.shared.is_some() && (by_index || archive.spec.selector().is_none()) {
        return false;
    }
    match read {
        ReadBy::Function65 { .. } => by_index || by_time,
        ReadBy::FileRecord { .. } => *locate == Locate::Descriptor,
        ReadBy::Registers { table, .. } => by_index && !table.holds_bits(),
        ReadBy::Selector(selector) => {
            let mut chosen = selector.cells.iter().filter(|cell| !matches!(cell, SelectorCell::Word(_)));
            let matches = match (chosen.next(), chosen.next()) {
                (Some(SelectorCell::Time(_)), None) => by_time,
                (Some(SelectorCell::Index), None) => by_index,
                (Some(SelectorCell::Depth), None) => {
                    *locate == Locate::Depth && selector.advances && selector.cells.len() == 1
                }
                _ => false,
            };
            matches && !selector.table.holds_bits() && selector.cells.len() <= 16
        }
    }
}

fn fits_a_reply(profile: &Profile, archive: &Archive, read: &ReadBy) -> bool {
    let sent = archive.record_size().saturating_sub(archive.spec.added_bytes());
    let in_bytes = profile.spec.addressing == Addressing::Bytes;
    let cells = if in_bytes { sent } else { sent.div_ceil(2) };
    let readable = (1..=usize::from(profile.spec.line.max_read)).contains(&cells);
    match read {
        ReadBy::Function65 { spare, .. } => sent + usize::from(*spare) <= MAX_ARRAY_RECORD,
        ReadBy::FileRecord { .. } => true,
        ReadBy::Registers { address, .. } => {
            readable && usize::from(*address) + cells * usize::from(archive.spec.capacity) <= 1 << 16
        }
        ReadBy::Selector(selector) => readable && !in_bytes && usize::from(selector.read) + cells <= 1 << 16,
    }
}
