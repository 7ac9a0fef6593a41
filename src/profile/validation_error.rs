//! Lists what can be wrong with a profile that parses.

use super::Id;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ValidationError {
    BadId,
    DuplicateId,
    EmptyName,
    /// It names a list, layout, parameter or archive that is not there.
    Unknown(Id),
    Overlaps(Id),
    BeyondLastAddress,
    /// The value is wider than one read.
    TooWide,
    BadBits,
    BadScale,
    BadLimits,
    BadFraction,
    /// `scale_from` names something that cannot be a power of ten.
    BadExponent,
    /// A number lies in a table of bits.
    WrongTable,
    NotWritable,
    TooMany,
    BadLine,
    /// A record has no time, or an event has no code.
    MissingRole,
    Archive(super::archive_checks::ArchiveError),
}
