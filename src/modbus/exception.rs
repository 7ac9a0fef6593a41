//! Lists the exception codes. No other place decides what a code means.

pub const FUNCTION: u8 = 1;
pub const ADDRESS: u8 = 2;
pub const VALUE: u8 = 3;
pub const DEVICE_FAILURE: u8 = 4;
pub const ACCEPTED: u8 = 5;
pub const BUSY: u8 = 6;
pub const GATEWAY_NO_PATH: u8 = 10;
pub const GATEWAY_NO_REPLY: u8 = 11;

/// Tells what became of the request that an exception answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExceptionKind {
    /// The device did not carry the request out.
    Refused,
    /// The device did not carry the request out, and may accept it a moment later.
    Busy,
    /// The device took the request and is still working on it, so a write may yet take effect.
    Accepted,
    /// A gateway got no reply from the device. As with silence, the request may have been carried out.
    GatewaySilence,
    /// The archive has no such record, as its profile declares.
    NoRecord,
}

/// Decides what the exceptions of one model mean. The default follows the Modbus standard.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ExceptionRules {
    no_path_is_own: bool,
    no_reply_is_own: bool,
}

impl ExceptionRules {
    /// `has_words` tells whether the model's profile describes a code. Such a code 10 or 11 is the device's own.
    pub fn new(has_words: impl Fn(u8) -> bool) -> Self {
        Self { no_path_is_own: has_words(GATEWAY_NO_PATH), no_reply_is_own: has_words(GATEWAY_NO_REPLY) }
    }

    /// Classifies the exception to a request for a record. `no_record` lists the archive's "no such record" codes.
    pub fn kind_for_record(self, code: u8, no_record: &[u8]) -> ExceptionKind {
        if no_record.contains(&code) { ExceptionKind::NoRecord } else { self.kind(code) }
    }

    pub fn kind(self, code: u8) -> ExceptionKind {
        match code {
            ACCEPTED => ExceptionKind::Accepted,
            BUSY => ExceptionKind::Busy,
            GATEWAY_NO_PATH if !self.no_path_is_own => ExceptionKind::GatewaySilence,
            GATEWAY_NO_REPLY if !self.no_reply_is_own => ExceptionKind::GatewaySilence,
            _ => ExceptionKind::Refused,
        }
    }
}

/// Returns whether the code says that the request itself does not suit the device, so that a second try gets the same
/// answer.
pub fn is_permanent(code: u8) -> bool {
    matches!(code, FUNCTION | ADDRESS | VALUE)
}

#[cfg(test)]
mod tests {
    use super::ExceptionKind::{Accepted, Busy, GatewaySilence, Refused};
    use super::*;

    #[test]
    fn codes_10_and_11_are_silence_unless_the_profile_describes_them() {
        let codes = [2, 5, 6, 10, 11, 129];
        let standard = codes.map(|code| ExceptionRules::default().kind(code));
        assert_eq!(standard, [Refused, Accepted, Busy, GatewaySilence, GatewaySilence, Refused]);
        let described = codes.map(|code| ExceptionRules::new(|code| code <= 10).kind(code));
        assert_eq!(described, [Refused, Accepted, Busy, Refused, GatewaySilence, Refused]);
    }
}
