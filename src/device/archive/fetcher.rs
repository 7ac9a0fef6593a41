//! The fetcher reads archive addresses. It repeats a request when the line or the device gives a doubtful reply.

use std::collections::HashMap;
use std::time::Duration;

use chrono::TimeDelta;

use super::read::{Address, Reader};
use super::record::is_blank;
use crate::device::{DeviceError, Failure, Progress, Result, Session};
use crate::modbus::{ExceptionKind, exception};
use crate::profile::{Archive, Block, Newest, Role};

/// After this number of failed addresses in a row, a download goes on only if something known can still be read.
const MAX_FAILURES_IN_A_ROW: u32 = 8;
/// A doubted record is read at most this number of times more, until two readings agree.
const MAX_REREADINGS: u8 = 3;
const MAX_RUNNING_STEP: TimeDelta = TimeDelta::minutes(1);
const BUSY_PAUSE: Duration = Duration::from_millis(200);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Content {
    Record(Vec<u8>),
    Blank,
    /// The record fails its own checksum.
    Damaged,
    Failed(Failure),
}

/// Tells why a record must be read again before it is accepted.
#[derive(Clone, Copy, PartialEq, Eq)]
enum RecordDoubt {
    None,
    /// Another address gave the same bytes, so the reply may be a late copy.
    Repeats,
    /// The line could not tell whether the reply was this request's.
    Unsure,
}

/// This is the result of a request for several records. After a failure they are asked for one at a time.
#[derive(Clone, Copy, PartialEq, Eq)]
enum BatchOutcome {
    Read,
    /// The device says "no record", perhaps of only one of them.
    Lacking,
    Refused,
}

pub(super) struct Fetcher<'a> {
    archive: &'a Archive,
    pub reader: Reader,
    /// One request asks for this number of records. It is lowered if the device refuses the number.
    batch: usize,
    /// These records have been read in this download.
    cache: HashMap<Address, Vec<u8>>,
    /// This is the first address that gave each record, by its bytes.
    sources: HashMap<Vec<u8>, Address>,
    /// This address is known to hold a record.
    pub known_record: Option<Address>,
    /// Replies with no record are all alike, so the line does not check the next reply for being a copy. The next
    /// record is read twice instead.
    after_no_record: bool,
    failures_in_a_row: u32,
    pub done: u64,
    pub total: u64,
}

impl<'a> Fetcher<'a> {
    pub fn new(session: &Session, archive: &'a Archive, reader: Reader) -> Self {
        Self {
            archive,
            batch: reader.max_count(session).max(1),
            reader,
            cache: HashMap::new(),
            sources: HashMap::new(),
            known_record: None,
            after_no_record: false,
            failures_in_a_row: 0,
            done: 0,
            total: 0,
        }
    }

    pub fn batch(&self) -> usize {
        self.batch
    }

    pub fn cached(&self, address: Address) -> Option<&[u8]> {
        self.cache.get(&address).map(Vec::as_slice)
    }

    /// Call this when the device may have changed the records that have been read.
    pub fn clear_cache(&mut self) {
        self.cache.clear();
    }

    /// Reads the addresses in the order given. After an error, `contents` holds what was read before it.
    pub fn read(&mut self, session: &mut Session, addresses: &[Address], contents: &mut Vec<Content>) -> Result<()> {
        let mut unconfirmed = Vec::new();
        let mut outcome = self.read_once(session, addresses, &mut unconfirmed);
        for (index, (content, doubt)) in unconfirmed.iter().enumerate() {
            // Totals with no stamp repeat while nothing is consumed. If the next record is the same too, this one is
            // not a copy.
            let next = unconfirmed.get(index + 1).map(|(next, _)| self.sent_bytes(next));
            let steady = *doubt == RecordDoubt::Repeats
                && self.archive.spec.added_bytes() > 0
                && next == Some(self.sent_bytes(content));
            let mut content = content.clone();
            if matches!(content, Content::Record(_)) && *doubt != RecordDoubt::None && !steady {
                let confirmed = outcome.clone().and_then(|()| self.confirm(session, addresses[index], content));
                content = confirmed.clone().unwrap_or(Content::Failed(Failure::Unanswered));
                outcome = confirmed.map(drop);
            }
            contents.push(self.remember(addresses[index], content));
        }
        outcome
    }

    /// Asks the device even if the record is in the cache.
    pub fn read_fresh(&mut self, session: &mut Session, address: Address) -> Result<Content> {
        self.cache.remove(&address);
        let mut contents = Vec::new();
        self.read(session, &[address], &mut contents)?;
        Ok(contents.pop().unwrap_or(Content::Failed(Failure::Malformed)))
    }

    /// Asks the device, and asks again if it gives no record.
    pub fn read_with_retry(&mut self, session: &mut Session, address: Address) -> Result<Content> {
        match self.read_fresh(session, address)? {
            record @ Content::Record(_) => Ok(record),
            _ => self.read_fresh(session, address),
        }
    }

    /// Checks that the device still gives a known record. If no record is known, a known register is read instead.
    pub fn device_gives_records(&mut self, session: &mut Session) -> Result<bool> {
        let Some(address) = self.known_record else { return read_known_register(session).map(|()| true) };
        let among_blanks = std::mem::take(&mut self.after_no_record);
        let contents = self.ask(session, address, 1)?;
        // The run of blank positions goes on after this reading.
        self.after_no_record |= among_blanks;
        Ok(matches!(contents.first(), Some(Content::Record(_))))
    }

    fn read_once(
        &mut self,
        session: &mut Session,
        addresses: &[Address],
        read: &mut Vec<(Content, RecordDoubt)>,
    ) -> Result<()> {
        while let Some(&first) = addresses.get(read.len()) {
            session.observer.progress(Progress::Steps { done: self.done, total: self.total.max(self.done + 1) });
            if let Some(bytes) = self.cache.get(&first) {
                read.push((Content::Record(bytes.clone()), RecordDoubt::None));
                self.done += 1;
                continue;
            }
            let rest = addresses[read.len()..].iter().take(self.batch).zip(0..);
            let count = rest.take_while(|(address, step)| first.slot_after(*step) == Some(**address)).count().max(1);
            let outcome = if count > 1 { self.read_batch(session, first, count, read)? } else { BatchOutcome::Lacking };
            if outcome == BatchOutcome::Read {
                continue;
            }
            let start = read.len();
            for address in &addresses[start..start + count] {
                self.read_single(session, *address, read)?;
            }
            // Each slot can be read alone, so the device refuses this number of records in one request.
            let readable = |content: &Content| match content {
                Content::Record(_) | Content::Damaged => true,
                Content::Blank => outcome == BatchOutcome::Refused,
                Content::Failed(_) => false,
            };
            if count > 1 && read[start..].iter().all(|(content, _)| readable(content)) {
                self.batch = self.batch.min(count / 2);
            }
        }
        Ok(())
    }

    fn read_batch(
        &mut self,
        session: &mut Session,
        first: Address,
        count: usize,
        read: &mut Vec<(Content, RecordDoubt)>,
    ) -> Result<BatchOutcome> {
        for _ in 0..2 {
            let unsure = self.after_no_record;
            let contents = self.ask(session, first, count)?;
            match contents.as_slice() {
                [Content::Failed(Failure::Unanswered)] => {
                    read_known_register(session)?;
                    // Some devices ignore a request for several records, and each try would cost its time-outs.
                    if self.sources.is_empty() {
                        self.batch = 1;
                    }
                    return Ok(BatchOutcome::Refused);
                }
                [Content::Failed(_)] => continue,
                [Content::Blank] => return Ok(BatchOutcome::Lacking),
                _ => {}
            }
            self.failures_in_a_row = 0;
            // The first records after a reply with none may be a late reply to the request before.
            let agrees = !unsure || self.after_no_record || self.ask(session, first, count)? == contents;
            for (content, step) in contents.into_iter().zip(0..) {
                let address = first.slot_after(step).unwrap_or(first);
                let doubt = if agrees { self.doubt(address, &content) } else { RecordDoubt::Unsure };
                read.push((content, doubt));
                self.done += 1;
            }
            return Ok(BatchOutcome::Read);
        }
        Ok(BatchOutcome::Refused)
    }

    fn read_single(
        &mut self,
        session: &mut Session,
        address: Address,
        read: &mut Vec<(Content, RecordDoubt)>,
    ) -> Result<()> {
        let unsure = self.after_no_record;
        let content = self.ask_one(session, address)?;
        let doubt = match self.doubt(address, &content) {
            _ if unsure => RecordDoubt::Unsure,
            RecordDoubt::None if session.reply_in_doubt() => RecordDoubt::Unsure,
            doubt => doubt,
        };
        if let Content::Failed(failure) = content {
            self.note_failure(session, failure)?;
        } else {
            self.failures_in_a_row = 0;
        }
        read.push((content, doubt));
        self.done += 1;
        Ok(())
    }

    /// One bad position never blocks the rest, but a dead line or a device that gives no record at all ends the download.
    fn note_failure(&mut self, session: &mut Session, failure: Failure) -> Result<()> {
        self.failures_in_a_row += 1;
        let long = self.failures_in_a_row.is_multiple_of(MAX_FAILURES_IN_A_ROW);
        if failure == Failure::Unanswered || long {
            read_known_register(session)?;
        }
        let gives_nothing = matches!(failure, Failure::Unanswered | Failure::Refused(exception::FUNCTION));
        if !long || !gives_nothing || self.known_record.is_some() && self.device_gives_records(session)? {
            return Ok(());
        }
        Err(DeviceError::NoRecordsGiven(failure))
    }

    fn doubt(&mut self, address: Address, content: &Content) -> RecordDoubt {
        let Some(sent) = self.sent_bytes(content) else { return RecordDoubt::None };
        let source = *self.sources.entry(sent.to_vec()).or_insert(address);
        if source == address { RecordDoubt::None } else { RecordDoubt::Repeats }
    }

    fn sent_bytes<'c>(&self, content: &'c Content) -> Option<&'c [u8]> {
        if let Content::Record(bytes) = content { bytes.get(self.archive.spec.added_bytes()..) } else { None }
    }

    fn confirm(&mut self, session: &mut Session, address: Address, mut last: Content) -> Result<Content> {
        let mut always_blank = true;
        for _ in 0..MAX_REREADINGS {
            self.after_no_record = false;
            let again = self.ask_one(session, address)?;
            if self.agree(&again, &last) {
                self.doubt(address, &again);
                return Ok(again);
            }
            always_blank &= again == Content::Blank;
            // A stray refusal does not show that the record was wrong.
            if matches!(again, Content::Record(_)) {
                last = again;
            }
        }
        // A record that never comes again was the reply to another request.
        Ok(if always_blank { Content::Blank } else { Content::Failed(Failure::Malformed) })
    }

    /// An unfinished record changes from one reading to the next, and only its time can be compared.
    fn agree(&self, one: &Content, other: &Content) -> bool {
        let (Content::Record(one), Content::Record(other)) = (one, other) else { return false };
        let [from, to] = [one, other].map(|bytes| self.archive.read(&Role::Time, bytes).time());
        let moments_apart = from.zip(to).is_some_and(|(from, to)| (to - from).abs() < MAX_RUNNING_STEP);
        one == other || self.archive.spec.newest == Newest::Unfinished && moments_apart
    }

    fn remember(&mut self, address: Address, content: Content) -> Content {
        if let Content::Record(bytes) = &content {
            self.cache.insert(address, bytes.clone());
            self.known_record = Some(address);
        }
        content
    }

    fn ask_one(&mut self, session: &mut Session, address: Address) -> Result<Content> {
        Ok(self.ask(session, address, 1)?.pop().unwrap_or(Content::Failed(Failure::Malformed)))
    }

    /// Makes one request. If it gives no records, one `Content` describes the whole request.
    fn ask(&mut self, session: &mut Session, first: Address, count: usize) -> Result<Vec<Content>> {
        let contents = match self.reader.read(session, self.archive, first, count, self.after_no_record) {
            Ok(records) if records.is_empty() => vec![Content::Blank],
            Ok(records) => records.into_iter().map(|bytes| self.examine(bytes)).collect(),
            Err(error) => vec![self.explain(session, error)?],
        };
        self.after_no_record = !contents.iter().any(|content| matches!(content, Content::Record(_)));
        Ok(contents)
    }

    fn examine(&self, bytes: Vec<u8>) -> Content {
        let check = self.archive.spec.check.filter(|_| !self.reader.cuts_records());
        let size = self.reader.checked_size(self.archive).min(bytes.len());
        if is_blank(self.archive, &bytes) {
            Content::Blank
        } else if check.is_some_and(|check| !check.holds_for(&bytes[self.archive.spec.added_bytes()..size])) {
            Content::Damaged
        } else {
            Content::Record(bytes)
        }
    }

    /// Turns an error that concerns this address into its content. Any other error is returned.
    fn explain(&self, session: &mut Session, error: DeviceError) -> Result<Content> {
        let rules = session.device.exception_rules();
        let kind = error.refusal().map(|code| (code, rules.kind_for_record(code, &self.archive.spec.no_record)));
        match kind {
            Some((_, ExceptionKind::NoRecord)) => Ok(Content::Blank),
            Some((code, ExceptionKind::Busy)) => {
                session.pause(BUSY_PAUSE).map(|()| Content::Failed(Failure::Refused(code)))
            }
            Some((code, _)) => Ok(Content::Failed(Failure::Refused(code))),
            None if error == DeviceError::Malformed => Ok(Content::Failed(Failure::Malformed)),
            None if error.no_reply_cause().is_some() => Ok(Content::Failed(Failure::Unanswered)),
            None => Err(error),
        }
    }
}

/// Fails if the device does not give even a register that it is known to have.
fn read_known_register(session: &mut Session) -> Result<()> {
    let profile = session.device.profile.clone();
    let serial = profile.with_role(&Role::Serial).filter(|_| session.device.identity.serial.is_some());
    let known = serial.or(profile.with_role(&Role::Clock));
    let Some(block) = known.or(profile.readable().next()).and_then(|param| Block::around(&[param])) else {
        return Ok(());
    };
    retry(|| session.read_block(block)).map(drop)
}

/// Tries again after a refusal or a reply that makes no sense, since either may be a stray one.
pub(super) fn retry<T>(mut step: impl FnMut() -> Result<T>) -> Result<T> {
    for _ in 0..2 {
        match step() {
            Err(DeviceError::Refused { .. } | DeviceError::Malformed) => {}
            done => return done,
        }
    }
    step()
}
