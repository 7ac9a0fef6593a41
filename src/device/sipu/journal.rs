//! Reading records through registers that belong to a billing system, and giving those back as they were.

use std::time::Duration;

use chrono::NaiveDateTime;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{read, write};
use crate::device::{DeviceError, Download, Progress, Record, Result, Session};
use crate::link::{LinkError, Retries};
use crate::modbus::{Effect, exception, wire_bytes};
use crate::profile::{Archive, ArchiveKind, Id, swap_pairs};

pub const HOUR: u32 = 3600;
const UNREAD_HOURS: u16 = 0x2100;
const UNREAD_EVENTS: u16 = 0x2101;
const CURSOR: u16 = 0x2102;
const NO_RECORD: u8 = 5;

/// Registers 0x2100 to 0x2103.
#[derive(Clone, Copy, Deserialize, Serialize, PartialEq)]
struct Pointers {
    hours: u16,
    events: u16,
    cursor: [u16; 2],
}

/// What has to be put back.
#[derive(Clone, Copy, Deserialize, Serialize)]
struct Loan {
    pointers: Pointers,
    /// The device's time when they stood so, in seconds.
    at: i64,
    /// The most that our own work can have left in the events' counter. Anything above it is new events.
    events_left: u16,
}

#[derive(Default, Deserialize, Serialize)]
struct Bookmark<T> {
    /// Stored before anything moves, so that if the line or the program dies, the next download puts it back.
    loan: Option<Loan>,
    fetched: T,
}

/// Which record the next read gives.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    /// Seconds from 1970.
    Time(u32),
    /// So many events back; the newest is 1.
    Depth(u16),
}

/// One journal for the length of a download. `T` is what its kind remembers between downloads.
pub struct Journal<'a, 's, 'd, T> {
    session: &'a mut Session<'s>,
    download: &'a mut Download<'d>,
    pub archive: &'a Archive,
    pub fetched: T,
    /// By the device's clock, when the download began.
    pub now: NaiveDateTime,
    pub report_day: u32,
    loan: Loan,
    /// Where the device stands, while that is certain.
    place: Option<Place>,
}

/// Runs `fetch`, and puts the pointers back whatever comes of it.
pub fn borrow<T: Default + Serialize + DeserializeOwned>(
    session: &mut Session,
    archive: &Archive,
    download: &mut Download,
    fetch: fn(&mut Journal<T>) -> Result<()>,
) -> Result<()> {
    let Bookmark { loan: earlier, fetched } = download.bookmark();
    let snapshot = session.read_ids(&["clock", "report_day"].map(Id::from))?;
    let now = snapshot.get("clock").time().ok_or(DeviceError::Malformed)?;
    let report_day = snapshot.get("report_day").code().ok_or(DeviceError::Malformed)? as u32;
    let (started, at) = (session.line.clock().now(), now.and_utc().timestamp());
    let found = persist(session, Pointers::read)?;
    let (kind, most_hours) = (archive.spec.kind, fact(session, "hourly_capacity")?);
    let pointers = earlier.map_or(found, |loan| loan.due(kind, found, at, most_hours));
    let loan = Loan { pointers, at, events_left: found.events };
    let mut journal = Journal { session, download, archive, fetched, now, report_day, loan, place: None };
    journal.keep(None)?;

    let result = fetch(&mut journal);
    if matches!(result, Err(DeviceError::Replaced { .. })) {
        return result;
    }
    let Journal { session, download, fetched, loan, .. } = journal;
    let mut due = None;
    let returned = session.despite_cancel(|session| {
        persist(session, |session| {
            let held = Pointers::read(session)?;
            let now = at + (session.line.clock().now() - started).as_secs() as i64;
            let due = *due.get_or_insert(loan.due(kind, held, now, most_hours));
            if held == due { Ok(()) } else { due.write(session) }
        })
    });
    returned.map_err(|cause| DeviceError::PointersNotRestored(Box::new(cause)))?;
    result.and(download.keep(Vec::new(), &Bookmark { loan: None, fetched }))
}

impl Pointers {
    fn read(session: &mut Session) -> Result<Self> {
        match read(session, UNREAD_HOURS, 4, Effect::Read)?[..] {
            [hours, events, low, high] => Ok(Self { hours, events, cursor: [low, high] }),
            _ => Err(DeviceError::Malformed),
        }
    }

    fn write(self, session: &mut Session) -> Result<()> {
        write(session, UNREAD_HOURS, &[self.hours, self.events, self.cursor[0], self.cursor[1]], Effect::Write)?;
        // A counter may have risen since, by a record of the device's own.
        let held = Self::read(session)?;
        let taken = held.cursor == self.cursor && held.hours >= self.hours && held.events >= self.events;
        if taken { Ok(()) } else { Err(DeviceError::ReadBackMismatch) }
    }
}

impl Loan {
    /// What the pointers would be at `now` had we never read: what the device has recorded meanwhile is unread too.
    /// What this kind of journal never moves stays as it is.
    fn due(self, kind: ArchiveKind, held: Pointers, now: i64, most_hours: u16) -> Pointers {
        let Pointers { hours, events, cursor } = self.pointers;
        if kind == ArchiveKind::Events {
            return Pointers { events: events.saturating_add(held.events.saturating_sub(self.events_left)), ..held };
        }
        // We leave the cursor no later than this, so a billing system has read since, and knows best where it stands.
        let [low, high] = held.cursor.map(i64::from);
        if held.cursor != cursor && (high << 16 | low) > self.at + i64::from(HOUR) {
            return held;
        }
        let closed = now / i64::from(HOUR) - self.at / i64::from(HOUR);
        let closed = closed.clamp(0, most_hours.saturating_sub(hours).into()) as u16;
        Pointers { hours: held.hours.max(hours + closed), cursor, ..held }
    }
}

impl<T: Serialize> Journal<'_, '_, '_, T> {
    pub fn since(&self) -> Option<NaiveDateTime> {
        self.download.since
    }

    pub fn capacity(&self) -> Result<u16> {
        fact(self.session, &format!("{}_capacity", self.archive.spec.id))
    }

    pub fn unread_events(&self) -> u16 {
        self.loan.pointers.events
    }

    /// For events that came while the counter was ours, and whose count our own writes have wiped out.
    pub fn count_as_unread(&mut self, events: u16) {
        self.loan.pointers.events = self.loan.pointers.events.saturating_add(events);
    }

    pub fn progress(&mut self, done: u64, total: u64) {
        self.session.host.progress(Progress::Steps { done, total });
    }

    /// Stores the record together with `fetched`.
    pub fn keep(&mut self, bytes: Option<Vec<u8>>) -> Result<()> {
        let records = bytes.map(|bytes| Record::timed(self.archive, bytes)).into_iter().collect();
        self.download.keep(records, &Bookmark { loan: Some(self.loan), fetched: &self.fetched })
    }

    /// The record at this place, as the device's memory holds it.
    pub fn record(&mut self, place: Place) -> Result<Option<Vec<u8>>> {
        let requests = self.session.line.counters().requests;
        self.session.pause(Duration::ZERO)?;
        // Work to which the line was lent may have read a journal itself.
        let mut stands = self.place.take().filter(|_| requests == self.session.line.counters().requests);
        let kind = self.archive.spec.kind;
        let count = 2 * fact(self.session, "channels")? + if kind == ArchiveKind::Events { 5 } else { 0 };
        let source = self.archive.spec.source;
        if let Place::Depth(depth) = place {
            self.loan.events_left = self.loan.events_left.max(depth);
        }
        let cells = persist(self.session, |session| {
            if stands.take() != Some(place) && !place.go(session)? {
                return Ok(None);
            }
            // The link must not repeat this by itself: with the reply lost, a second read gives the next record.
            match read(session, source, count, Effect::Command) {
                Err(error) if error.refusal() == Some(NO_RECORD) => Ok(None),
                other => other.map(Some),
            }
        })?;
        self.place = cells.as_ref().and_then(|_| match place {
            Place::Time(time) => time.checked_add(HOUR).filter(|_| kind == ArchiveKind::Hourly).map(Place::Time),
            Place::Depth(depth) => depth.checked_sub(1).map(Place::Depth),
        });
        if let Some(Place::Depth(depth)) = self.place {
            self.loan.events_left = depth;
        }
        Ok(cells.map(|cells| swap_pairs(wire_bytes(&cells))))
    }

    /// How far back the events' pointer really stands.
    pub fn depth(&mut self) -> Result<u16> {
        let depth = Pointers::read(self.session)?.events;
        self.place = Some(Place::Depth(depth));
        Ok(depth)
    }
}

impl Place {
    /// Returns false if the device has no such place.
    fn go(self, session: &mut Session) -> Result<bool> {
        let written = match self {
            Self::Time(time) => write(session, CURSOR, &[time as u16, (time >> 16) as u16], Effect::Write),
            Self::Depth(depth) => write(session, UNREAD_EVENTS, &[depth], Effect::Write),
        };
        match written {
            Err(error) if matches!((self, error.refusal()), (Self::Depth(_), Some(exception::VALUE))) => Ok(false),
            other => other.map(|()| true),
        }
    }
}

fn fact(session: &Session, id: &str) -> Result<u16> {
    session.device.profile.facts.get(id).and_then(|value| u16::try_from(*value).ok()).ok_or(DeviceError::Unsupported)
}

/// Repeats a step that begins afresh each time. It has two exchanges, so it gets twice the line's retries.
fn persist<T>(session: &mut Session, mut step: impl FnMut(&mut Session) -> Result<T>) -> Result<T> {
    let allowed = session.retries;
    let mut retries = 2 * u16::from(allowed.count(session.line.settings()));
    let mut refused = false;
    loop {
        // After a lapse another counter may be there, whose pointers are not ours to write.
        let same = session.line.open(&session.cancel).map_err(Into::into).and_then(|()| session.confirm_if_doubted());
        session.retries = Retries::NONE;
        let done = same.and_then(|()| step(session));
        session.retries = allowed;
        match done.map_err(DeviceError::without_unconfirmed) {
            Err(
                DeviceError::Link(LinkError::NoReply { .. } | LinkError::Lost(_))
                | DeviceError::Refused { code: exception::BUSY, .. },
            ) if retries > 0 => retries -= 1,
            // One stray exception must not end a download.
            Err(DeviceError::Refused { .. }) if retries > 0 && !refused => refused = true,
            done => return done,
        }
    }
}
