//! Vzljot devices: three with registers, function 17 and function 65, and two older ones that show their memory.

mod arrays;
mod by_time;
mod content;
mod models;
mod pointed;
mod recognise;
mod ring;
mod rt;
mod slots;
mod v1;

pub(super) use rt::VzljotRt;
pub(super) use v1::UrsvV1;

use super::{Download, Driver, Ending, Event, Match, Result, Session};
use crate::profile::{Archive, Profile, Role};
use models::Model;

pub(super) struct Vzljot;

impl Driver for Vzljot {
    fn recognise(&self, session: &mut Session) -> Result<Match> {
        recognise::recognise(session)
    }

    fn download(&self, session: &mut Session, archive: &Archive, download: &mut Download) -> Result<()> {
        ring::download(session, archive, download)
    }

    fn event(&self, profile: &Profile, archive: &Archive, record: &[u8]) -> Event {
        let (model, event) = (Model::of(profile), Event::plain(archive, record));
        let code = archive.read(&Role::Code, record).code();
        let sets_clock =
            model.clock_event.is_some_and(|(journal, own)| archive.spec.id == journal && code == Some(own));
        let ending = event.ending.map(|ending| match ending {
            Ending::NotRecorded => model.without_end,
            Ending::At(time) | Ending::OnlyEnd(time) if sets_clock => Ending::ClockSetTo(time),
            other => other,
        });
        Event { ending, ..event }
    }
}
