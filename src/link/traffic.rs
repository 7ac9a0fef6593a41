//! Defines the traffic log's entries and a line's counters.

use std::time::Duration;

use chrono::NaiveDateTime;

use crate::modbus::{NoReplyCause, PduSummary, UnitId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Sent(PduSummary),
    Received(PduSummary),
    /// This text is not a Modbus frame, but was sent or expected on purpose.
    SentText,
    ReceivedText,
    /// The bytes are an echo, noise, or a reply that came too late.
    Discarded,
    /// The wait ended with no reply.
    Missed(NoReplyCause),
}

#[derive(Clone, Debug)]
pub struct Traffic {
    pub time: NaiveDateTime,
    pub direction: Direction,
    pub unit: Option<UnitId>,
    /// This is `None` if the bytes could hold a password.
    pub bytes: Option<Vec<u8>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    pub requests: u64,
    /// Counts the requests that got no usable reply. An exception is a reply.
    pub errors: u64,
    /// It is measured from the first byte of the last answered request to the last byte of its reply.
    pub round_trip: Duration,
}
