//! The event journal. Events have no numbers, only a depth from the newest, so those already stored are the landmarks.

use chrono::NaiveDateTime;
use serde::{Deserialize, Serialize};

use super::journal::{Journal, Place};
use crate::device::Result;
use crate::profile::Role;

const FINGERPRINT: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);

#[derive(Default, Deserialize, Serialize)]
pub struct Seen {
    /// Of the events that the device may still hold, oldest first.
    fingerprints: Vec<u32>,
    /// What the unread counter would show if the last of them were the newest. Its rise hints at how many are new.
    unread: i32,
    /// Events before this time have been passed over.
    #[serde(default)]
    passed_over: Option<NaiveDateTime>,
}

/// How many events are to be fetched.
enum Backlog {
    /// So many lie above those that are stored.
    New(u16),
    /// The device holds so many, and none of them is a landmark.
    All(u16),
}

pub fn fetch(journal: &mut Journal<Seen>) -> Result<()> {
    if journal.fetched.passed_over > journal.since() {
        journal.fetched = Seen::default();
    }
    if !journal.fetched.fingerprints.is_empty() {
        return fetch_backlog(journal);
    }
    // With no landmarks the search is long, and an event that comes meanwhile shifts every depth.
    let Some(newest) = event(journal, 1)?.map(|event| FINGERPRINT.checksum(&event)) else { return Ok(()) };
    fetch_backlog(journal)?;
    let arrived = journal.fetched.fingerprints.iter().rev().position(|seen| *seen == newest);
    let Some(arrived @ 1..) = arrived else { return Ok(()) };
    journal.count_as_unread(arrived as u16);
    journal.fetched = Seen::default();
    fetch_backlog(journal)
}

fn fetch_backlog(journal: &mut Journal<Seen>) -> Result<()> {
    let (capacity, since) = (journal.capacity()?, journal.since());
    let count = loop {
        match backlog(journal, capacity)? {
            Backlog::New(count) if follows_last_seen(journal, count)? => break count,
            // Twin events, or one that came during the search, have misled us. With no landmarks that cannot recur.
            Backlog::New(_) => journal.fetched.fingerprints.clear(),
            Backlog::All(held) => {
                let wanted = count_since(journal, held, since)?;
                journal.fetched = Seen { passed_over: since.filter(|_| wanted < held), ..Seen::default() };
                break wanted;
            }
        }
    };
    let unread = i32::from(journal.unread_events());
    journal.fetched.unread = unread - i32::from(count);
    for depth in (1..=count).rev() {
        journal.progress((count - depth).into(), count.into());
        let event = event(journal, depth)?;
        let Seen { fingerprints, unread, .. } = &mut journal.fetched;
        fingerprints.extend(event.as_deref().map(|event| FINGERPRINT.checksum(event)));
        fingerprints.drain(..fingerprints.len().saturating_sub(capacity.into()));
        *unread += 1;
        journal.keep(event)?;
    }
    Ok(())
}

/// Looks first where the oldest landmark should be, then at the journal's far end, and then by halving.
fn backlog(journal: &mut Journal<Seen>, capacity: u16) -> Result<Backlog> {
    let landmarks = journal.fetched.fingerprints.len() as i32;
    let hinted = (i32::from(journal.unread_events()) - journal.fetched.unread).max(0) + landmarks;
    let mut guesses = [hinted.clamp(1, capacity.into()) as u16, capacity].into_iter();
    let (mut held, mut empty) = (0, capacity + 1);
    while empty - held > 1 {
        let depth = guesses.find(|guess| (held + 1..empty).contains(guess)).unwrap_or(held + (empty - held) / 2);
        let Some(event) = event(journal, depth)? else {
            empty = depth;
            continue;
        };
        let fingerprint = FINGERPRINT.checksum(&event);
        let age = journal.fetched.fingerprints.iter().rev().position(|seen| *seen == fingerprint);
        if let Some(new) = age.and_then(|age| (depth - 1).checked_sub(age as u16)) {
            return Ok(Backlog::New(new));
        }
        held = depth;
    }
    // A counter may take a depth beyond its oldest event for that event's.
    Ok(Backlog::All(if held == capacity { journal.depth()?.saturating_add(1).min(capacity) } else { held }))
}

/// How many of the newest `count` events the user wants. Tries all of them first, and then halves.
fn count_since(journal: &mut Journal<Seen>, count: u16, since: Option<NaiveDateTime>) -> Result<u16> {
    let Some(since) = since else { return Ok(count) };
    let (mut wanted, mut older, mut depth, mut reached) = (0, count + 1, count, None);
    while older - wanted > 1 {
        let time = event(journal, depth)?.and_then(|event| journal.archive.read(&Role::Time, &event).time());
        match time {
            // The clock has been put back, so wanted events may lie anywhere.
            Some(_) if time < reached => return Ok(count),
            Some(at) if at < since => (older, reached) = (depth, time),
            _ => wanted = depth,
        }
        depth = wanted + (older - wanted) / 2;
    }
    Ok(wanted)
}

fn follows_last_seen(journal: &mut Journal<Seen>, new: u16) -> Result<bool> {
    let found = event(journal, new + 1)?.map(|event| FINGERPRINT.checksum(&event));
    Ok(found.as_ref() == journal.fetched.fingerprints.last())
}

/// A cell that was never written has a time of all zeros or all ones.
fn event(journal: &mut Journal<Seen>, depth: u16) -> Result<Option<Vec<u8>>> {
    let mut record = journal.record(Place::Depth(depth))?;
    // One stray exception must not pass for the journal's end.
    if record.is_none() {
        record = journal.record(Place::Depth(depth))?;
    }
    Ok(record.filter(|event| !event.starts_with(&[0; 4]) && !event.starts_with(&[0xFF; 4])))
}
