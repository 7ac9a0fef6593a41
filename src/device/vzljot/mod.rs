//! Drives Vzljot devices: those that name themselves through function 17, and two older ones whose memory is read
//! directly.

mod recognise;
mod rt;
mod v1;

pub(super) use recognise::Vzljot;
pub(super) use rt::VzljotRt;
pub(super) use v1::UrsvV1;
