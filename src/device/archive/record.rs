//! A record is stored as bytes. This file derives its time and its key from them.

use chrono::NaiveDateTime;

use super::read::Address;
use crate::profile::{Archive, ArchiveKind, Empty, Facts, Locate, ReadBy, Role};

/// The common CRC-32 is not used, because it gives one value for all records that end with their own CRC-32.
const FINGERPRINT: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISCSI);

/// A record is kept as the device's own bytes, and decoded by the profile's layout when it is shown.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// The time is by the device's clock. It is `None` if the record has no usable time.
    pub time: Option<NaiveDateTime>,
    /// This number rises in the order in which the device wrote the records.
    pub order: i64,
    /// A record replaces a stored one with the same key. Its form is part of the database's format.
    pub key: Vec<u8>,
    pub bytes: Vec<u8>,
}

impl Record {
    /// Makes a record whose key is its bytes and whose order is its time.
    pub fn timed(archive: &Archive, bytes: Vec<u8>) -> Self {
        let time = archive.read(&Role::Time, &bytes).time();
        Self { time, order: time.map_or(0, seconds), key: bytes.clone(), bytes }
    }

    pub(super) fn read_at(archive: &Archive, facts: &Facts, address: Address, bytes: Vec<u8>) -> Self {
        let spec = &archive.spec;
        let mut record = Self::timed(archive, bytes);
        if let Some(other) = &spec.other_time
            && other.unless.iter().any(|condition| condition.holds(facts) == Some(false))
        {
            let field = archive.fields.iter().find(|field| field.id == other.field);
            record.time = field.and_then(|field| field.read_field(&record.bytes).time()).filter(is_set);
        }
        if matches!(spec.read, Some(ReadBy::Function65 { .. })) {
            record.key.truncate(archive.record_size());
        }
        if let (ArchiveKind::Events, Address::Slot(slot)) = (spec.kind, address)
            && spec.locate != Some(Locate::Descriptor)
        {
            record.time = moment(archive, &Role::Time, &record.bytes).or(moment(archive, &Role::End, &record.bytes));
            // The end is filled in later, and two channels may report one event in the same second.
            let code = archive.read(&Role::Code, &record.bytes).code().unwrap_or(0);
            record.key = [slot.into(), code, record.time.map_or(0, seconds)].map(i64::to_be_bytes).concat();
        }
        record
    }

    pub(super) fn fingerprint(&self) -> u32 {
        fingerprint(&self.key)
    }

    /// An event with no end yet changes when the device writes its end.
    pub(super) fn may_change(&self, archive: &Archive) -> bool {
        archive.field(&Role::End).is_some() && moment(archive, &Role::End, &self.bytes).is_none()
    }

    /// A record is idle if all its quantities are zero. Another meter may hold exactly the same record.
    pub(super) fn is_idle(&self, archive: &Archive) -> bool {
        let mut quantities = archive.fields.iter().filter(|field| field.aggregation.is_some());
        archive.spec.kind != ArchiveKind::Events
            && quantities.all(|field| field.read_field(&self.bytes).number().is_none_or(|number| number == 0.0))
    }
}

pub(super) fn fingerprint(key: &[u8]) -> u32 {
    FINGERPRINT.checksum(key)
}

/// Counts wall-clock seconds from 1970.
pub(super) fn seconds(time: NaiveDateTime) -> i64 {
    time.and_utc().timestamp()
}

pub(super) fn time_from(seconds: i64) -> NaiveDateTime {
    chrono::DateTime::from_timestamp(seconds, 0).unwrap_or_default().naive_utc()
}

/// Reads a time field of the record. Zero means that it is not set.
pub(super) fn moment(archive: &Archive, role: &Role, bytes: &[u8]) -> Option<NaiveDateTime> {
    archive.read(role, bytes).time().filter(is_set)
}

pub(super) fn is_set(time: &NaiveDateTime) -> bool {
    seconds(*time) != 0
}

/// Tests the bytes against the forms that the profile gives for an empty position. Such bytes have no valid checksum.
pub(in crate::device) fn is_blank(archive: &Archive, bytes: &[u8]) -> bool {
    let sent = bytes.get(archive.spec.added_bytes()..).unwrap_or_default();
    let times_are = |fill: u8| {
        let fields = [Role::Time, Role::End].map(|role| archive.field(&role));
        let mut cells = fields.into_iter().flatten().flat_map(|field| field.cells());
        cells.all(|at| bytes.get(at as usize).is_none_or(|byte| *byte == fill))
    };
    archive.spec.empty().iter().any(|form| match form {
        Empty::Zeros => sent.iter().all(|byte| *byte == 0),
        Empty::Ones => sent.iter().all(|byte| *byte == 0xFF),
        Empty::ZeroTime => times_are(0),
        Empty::OnesTime => times_are(0xFF),
    })
}
