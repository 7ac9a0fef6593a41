//! Describes the failures of modems, callers and captures.

use std::net::SocketAddr;
use std::path::Path;

use super::{Localize, Localizer, tr};
use crate::job::calls::{DropReason, GREETING_TIMEOUT, MAX_GREETING_LEN};
use crate::link::{BadCallerId, BadDialText, CaptureError, DialFault, MissingRequest};

pub(super) fn dial_fault_key(fault: DialFault) -> &'static str {
    match fault {
        DialFault::Busy => "modem-busy",
        DialFault::NoCarrier => "modem-no-carrier",
        DialFault::NoAnswer => "modem-no-answer",
        DialFault::NoDialtone => "modem-no-dialtone",
        DialFault::NoNetwork => "modem-no-network",
        DialFault::NoModem => "modem-absent",
        DialFault::InitRefused => "modem-init-refused",
        DialFault::DialRefused => "modem-dial-refused",
        DialFault::CallLost => "modem-call-lost",
        DialFault::PortLost => "modem-port-lost",
    }
}

impl Localizer {
    pub fn dropped_caller(self, peer: SocketAddr, refusal: &DropReason) -> String {
        let reason = match refusal {
            DropReason::Stranger(Some(id)) => tr!(self, "calls-stranger", id = id.to_string()),
            DropReason::Stranger(None) => self.get("calls-nameless-stranger"),
            DropReason::NoGreeting => tr!(self, "calls-no-greeting", seconds = GREETING_TIMEOUT.as_secs()),
            DropReason::Endless => {
                tr!(self, "calls-endless", bytes = MAX_GREETING_LEN, seconds = GREETING_TIMEOUT.as_secs())
            }
            DropReason::Crowded => self.get("calls-crowded"),
            DropReason::Failed(error) => error.tell(self),
        };
        tr!(self, "calls-passed-over", peer = peer.to_string(), error = reason)
    }

    pub fn capture_error(self, path: &Path, error: &CaptureError) -> String {
        let reason = match error {
            CaptureError::File(detail) => tr!(self, "capture-file-failed", detail = detail.as_str()),
            CaptureError::NotACapture => self.get("capture-foreign"),
            CaptureError::Newer { found, known } => tr!(self, "capture-newer", found = *found, known = *known),
            CaptureError::Damaged { line } => tr!(self, "capture-damaged", line = line.to_string()),
            CaptureError::TooLarge { max_megabytes } => tr!(self, "capture-too-large", max = *max_megabytes),
            CaptureError::Empty => self.get("capture-empty"),
        };
        format!("{}: {reason}", path.display())
    }
}

impl Localize for MissingRequest {
    fn tell(&self, t: Localizer) -> String {
        tr!(t, "replay-missing", unit = self.unit, framing = self.framing.tell(t), pdu = self.pdu.as_str())
    }
}

impl Localize for BadDialText {
    fn tell(&self, t: Localizer) -> String {
        t.get(if *self == Self::Number { "modem-bad-number" } else { "modem-bad-init" })
    }
}

impl Localize for BadCallerId {
    fn tell(&self, t: Localizer) -> String {
        t.get("calls-bad-id")
    }
}
