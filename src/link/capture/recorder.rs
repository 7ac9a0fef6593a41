//! Writes a capture. Any number of lines share one file, and it can be started and stopped while they work.

use std::collections::HashSet;
use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use serde::Serialize;

use super::format::{
    CaptureError, CaptureEvent, CaptureHeader, CaptureRecord, CapturedLink, CapturedQuery, ExchangeOutcome,
    FORMAT_NAME, LineRecord, MaskedBytes, VERSION,
};
use crate::link::{LineSettings, LinkError, LinkProperties, TimeSource};
use crate::modbus::{Effect, Frame, Framing, NoReplyCause, Request, UnitId};

/// A clone writes to the same file. The default one records nothing until it is started.
#[derive(Clone, Default)]
pub struct CaptureRecorder {
    file: Arc<Mutex<Option<CaptureFile>>>,
    /// The window asks this in every frame, and must not wait for the disk.
    recording: Arc<AtomicBool>,
}

struct CaptureFile {
    file: File,
    /// The file already has a [`LineRecord`] for these lines.
    introduced: HashSet<u32>,
    exchanges: u64,
    /// After a failed write nothing more is written, so that the file has no gap in its middle.
    failure: Option<CaptureError>,
}

impl CaptureFile {
    /// Each record is one write, so a killed program loses none.
    fn append(&mut self, record: &impl Serialize) {
        if self.failure.is_some() {
            return;
        }
        let written = match ron::to_string(record) {
            Ok(text) => self.file.write_all((text + "\n").as_bytes()).map_err(|error| error.to_string()),
            Err(error) => Err(error.to_string()),
        };
        self.failure = written.err().map(CaptureError::File);
    }
}

impl CaptureRecorder {
    fn file(&self) -> MutexGuard<'_, Option<CaptureFile>> {
        self.file.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn start(&self, path: &Path) -> Result<(), CaptureError> {
        let file = File::create(path).map_err(|error| CaptureError::File(error.to_string()))?;
        let mut capture = CaptureFile { file, introduced: HashSet::new(), exchanges: 0, failure: None };
        let program = env!("CARGO_PKG_VERSION").to_owned();
        capture.append(&CaptureHeader { version: VERSION, format: FORMAT_NAME.to_owned(), program });
        if let Some(error) = capture.failure {
            return Err(error);
        }
        *self.file() = Some(capture);
        self.recording.store(true, Ordering::Relaxed);
        Ok(())
    }

    /// Returns the number of exchanges in the file, or the reason why the file is not whole.
    pub fn stop(&self) -> Result<u64, CaptureError> {
        self.recording.store(false, Ordering::Relaxed);
        let Some(capture) = self.file().take() else { return Ok(0) };
        capture.failure.map_or(Ok(capture.exchanges), Err)
    }

    pub fn is_recording(&self) -> bool {
        self.recording.load(Ordering::Relaxed)
    }

    pub fn for_line(&self, place: String, likely_framing: Option<Framing>) -> LineRecorder {
        static NEXT: AtomicU32 = AtomicU32::new(1);
        LineRecorder { recorder: self.clone(), number: NEXT.fetch_add(1, Ordering::Relaxed), place, likely_framing }
    }
}

/// Records one line into a shared [`CaptureRecorder`].
pub struct LineRecorder {
    recorder: CaptureRecorder,
    number: u32,
    place: String,
    likely_framing: Option<Framing>,
}

/// Writes records through a [`LineRecorder`], with the present state of its line.
pub(in crate::link) struct RecordWriter<'a> {
    pub recorder: &'a LineRecorder,
    pub clock: &'a TimeSource,
    pub settings: &'a LineSettings,
    pub properties: LinkProperties,
}

impl RecordWriter<'_> {
    pub fn exchange(
        &self,
        framing: Framing,
        unit: UnitId,
        request: &Request,
        outcome: &Result<Frame, LinkError>,
        took: Duration,
    ) {
        self.write(|| {
            let outcome = match outcome {
                Ok(frame) => ExchangeOutcome::Reply { unit: frame.unit, pdu: masked_reply(request, &frame.pdu) },
                Err(LinkError::NoReply { heard: NoReplyCause::Gateway(code), .. }) => {
                    ExchangeOutcome::Reply { unit, pdu: MaskedBytes::plain(&[request.function() | 0x80, *code]) }
                }
                Err(LinkError::Lost(detail)) => ExchangeOutcome::Lost(detail.clone()),
                Err(error) => ExchangeOutcome::NoReply(error.to_string()),
            };
            let ms = took.as_millis() as u64;
            CaptureEvent::Exchange { framing, unit, request: masked_request(request), outcome, ms }
        });
    }

    pub fn text(&self, sent: &[u8], answer: &[u8]) {
        self.write(|| CaptureEvent::Text { sent: MaskedBytes::plain(sent), answer: MaskedBytes::plain(answer) });
    }

    pub fn discarded(&self, bytes: &[u8], secret: bool) {
        self.write(|| CaptureEvent::Discarded(if secret { mask_from(bytes, 0) } else { MaskedBytes::plain(bytes) }));
    }

    pub fn query(&self, query: CapturedQuery) {
        self.write(|| CaptureEvent::Query(query));
    }

    pub fn note(&self, key: &str, value: Option<&str>) {
        self.write(|| CaptureEvent::Note { key: key.to_owned(), value: value.map(str::to_owned) });
    }

    fn write(&self, event: impl FnOnce() -> CaptureEvent) {
        let LineRecorder { recorder, number, place, likely_framing } = self.recorder;
        let mut file = recorder.file();
        let Some(file) = file.as_mut() else { return };
        let time = self.clock.wall();
        if file.introduced.insert(*number) {
            let line = LineRecord {
                place: place.clone(),
                link: CapturedLink::of(self.properties),
                settings: self.settings.clone(),
                likely_framing: *likely_framing,
            };
            file.append(&CaptureRecord { time, line: *number, event: CaptureEvent::Line(line) });
        }
        let event = event();
        file.exchanges += u64::from(matches!(event, CaptureEvent::Exchange { .. }));
        file.append(&CaptureRecord { time, line: *number, event });
    }
}

fn masked_request(request: &Request) -> MaskedBytes {
    if request.secret && request.effect != Effect::Read {
        mask(request, &request.pdu)
    } else {
        MaskedBytes::plain(&request.pdu)
    }
}

fn masked_reply(request: &Request, pdu: &[u8]) -> MaskedBytes {
    let is_exception = pdu.first().is_some_and(|function| function & 0x80 != 0);
    // Of the standard writes, only function 6 repeats its value in the reply.
    let only_acknowledges = request.effect != Effect::Read && !request.secret_cells.is_empty() && pdu != request.pdu;
    if request.secret && !is_exception && !only_acknowledges { mask(request, pdu) } else { MaskedBytes::plain(pdu) }
}

/// Masks the password's own registers, or all after the function code if their place is not known.
fn mask(request: &Request, pdu: &[u8]) -> MaskedBytes {
    let cells = &request.secret_cells;
    let Some(start) = pdu.len().checked_sub(2 * cells.len()).filter(|_| cells.contains(&true)) else {
        return mask_from(pdu, 1);
    };
    let is_public = |at: usize| at < start || !cells[(at - start) / 2];
    MaskedBytes(pdu.iter().enumerate().map(|(at, byte)| is_public(at).then_some(*byte)).collect())
}

fn mask_from(bytes: &[u8], start: usize) -> MaskedBytes {
    MaskedBytes(bytes.iter().enumerate().map(|(at, byte)| (at < start).then_some(*byte)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modbus::Table;

    #[test]
    fn only_the_registers_of_a_password_are_masked() {
        let read = Request::read(Table::Holding, 5, 3).with_secret_cells(vec![false, true, false]);
        assert_eq!(masked_request(&read).to_string(), "03 00 05 00 03");
        assert_eq!(masked_reply(&read, &[3, 6, 1, 2, 3, 4, 5, 6]).to_string(), "03 06 01 02 ** ** 05 06");
        assert_eq!(masked_reply(&read, &[0x83, 2]).to_string(), "83 02");

        let write = Request::write_register(5, 0x3132).with_secret_cells(vec![true]);
        assert_eq!(masked_request(&write).to_string(), "06 00 05 ** **");
        assert_eq!(masked_reply(&write, &write.pdu).to_string(), "06 00 05 ** **");

        let raw = Request { secret: true, ..Request::raw(vec![6, 0, 5, 0x31, 0x32]) };
        assert_eq!(masked_request(&raw).to_string(), "06 ** ** ** **");
    }
}
