//! What can be wrong with a profile that parses.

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
    /// Wider than one read.
    TooWide,
    BadBits,
    BadScale,
    BadLimits,
    BadFraction,
    /// `scale_from` names something that cannot be a power of ten.
    BadExponent,
    /// A number in a table of bits.
    WrongTable,
    NotWritable,
    TooMany,
    BadLine,
    /// A record with no time, or an event with no code.
    MissingRole,
    Archive(super::archive_checks::ArchiveError),
}
