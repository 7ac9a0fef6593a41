//! Describes archive events.

use super::{Localizer, tr};
use crate::device::{Change, Ending, Event, Subject};
use crate::profile::Reading;

impl Localizer {
    /// Gives a text such as `Pulse weight V1: 10 → 2.5`.
    pub fn event(self, event: &Event) -> String {
        let name = match &event.code {
            Some((_, Reading::Suspect(code, _))) => tr!(self, "event-unknown", code = self.plain(code)),
            Some((field, reading)) => self.reading(field, reading),
            None => String::new(),
        };
        let text = event.change.as_ref().map_or_else(|| name.clone(), |change| self.change(&name, change));
        match event.ending {
            None => text,
            Some(Ending::At(end)) => tr!(self, "event-until", event = text, end = self.time(end)),
            Some(Ending::OnlyEnd(end)) => tr!(self, "event-only-end", event = text, end = self.time(end)),
            Some(Ending::ClockSetTo(time)) => tr!(self, "event-clock-set", event = text, time = self.time(time)),
            Some(Ending::NotRecorded) => tr!(self, "event-no-end", event = text),
            Some(Ending::Continues) => tr!(self, "event-continues", event = text),
        }
    }

    fn change(self, event: &str, Change { subject, old, new }: &Change) -> String {
        let (name, param) = match subject {
            Some(Subject::Param(param)) => (self.label(&param.name).to_owned(), Some(param)),
            Some(Subject::Register(address)) => (tr!(self, "event-register", address = address.to_string()), None),
            None => (event.to_owned(), None),
        };
        let [old, new] = [old, new].map(|reading| match (param, reading.held()) {
            (Some(param), _) => self.reading(param, reading),
            (None, Some(value)) => self.plain(value),
            (None, None) => self.get("absent-no-data"),
        });
        format!("{name}: {old} → {new}")
    }
}
