//! Reads the first bytes of a call, with which a modem or a converter gives its name.

use std::time::{Duration, Instant};

use crate::link::{CallerId, Cancel, Heartbeats, LinkError, Transport};

/// A caller that sends more than this without being asked is dropped.
pub const MAX_GREETING_LEN: usize = 1024;
/// A greeting must be complete within this time.
pub const GREETING_TIMEOUT: Duration = Duration::from_secs(30);
/// A greeting with no line end is complete after this silence.
const END_SILENCE: Duration = Duration::from_millis(500);
/// A greeting that is clearly unfinished ends after this silence. A mobile network can delay a packet for so long.
const PIECE_SILENCE: Duration = Duration::from_secs(10);
/// An iRZ line that has its IMEI but no line end is complete after this silence.
const IRZ_SILENCE: Duration = Duration::from_secs(2);
const READ_SLICE: Duration = Duration::from_millis(50);
const IRZ_PREFIX: &[u8] = b"AT$IMEI=";
const IMEI_LEN: usize = 15;

/// It has no `Debug`, because an iRZ line holds a password.
#[derive(Clone)]
pub struct Greeting(Vec<u8>);

pub(super) enum GreetingOutcome {
    Silent,
    Endless,
    Complete(Greeting),
}

impl Greeting {
    /// Returns `None` if the bytes hold only heartbeats and line ends.
    pub(super) fn of(bytes: &[u8], heartbeats: &Heartbeats) -> Option<Self> {
        let bytes = heartbeats.remove_all(bytes);
        (!bytes.trim_ascii().is_empty()).then_some(Self(bytes))
    }

    /// Finds this caller's greeting at the start of bytes that continue with a reply.
    pub(super) fn in_front_of_reply(&self, id: &CallerId) -> Option<Self> {
        let begins = |spelling: &Vec<u8>| {
            // These bytes would continue the name, and are not the start of a frame.
            let goes_on = |next: &u8| next.is_ascii_graphic() && *next != b':' || *next == b' ';
            let is_cut_letter = |rest: &[u8]| {
                !spelling.is_ascii() && str::from_utf8(&rest[..rest.len().min(2)]).is_ok_and(|text| !text.is_ascii())
            };
            self.0
                .strip_prefix(spelling.as_slice())
                .is_some_and(|rest| !rest.first().is_some_and(goes_on) && !is_cut_letter(rest))
        };
        if self.imei().is_some() {
            return self.is_from(id).then(|| self.clone());
        }
        id.spellings().into_iter().find(begins).map(Self)
    }

    /// Returns the caller's name, without the other fields of an iRZ line.
    pub fn id(&self) -> CallerId {
        if self.0.trim_ascii_start().starts_with(b"AT$") {
            let first_field = || self.0.trim_ascii().split(|byte| *byte == b',').next().unwrap_or_default();
            return CallerId::of_bytes(self.imei().unwrap_or_else(first_field));
        }
        let text = self.0.trim_ascii();
        let first_line = text.split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
        let is_text = str::from_utf8(text).is_ok_and(|text| text.lines().all(|line| !line.contains(char::is_control)));
        CallerId::of_bytes(if is_text { first_line.trim_ascii() } else { &self.0 })
    }

    pub fn is_from(&self, id: &CallerId) -> bool {
        if let Some(imei) = self.imei() {
            return id.spellings().iter().any(|spelling| spelling == imei);
        }
        let gives = |bytes: &[u8], spelling: &[u8]| {
            // A converter may send its name again in front of its first packet.
            let ends_name = |rest: &[u8]| rest.first().is_none_or(u8::is_ascii_control) || rest.starts_with(spelling);
            bytes.strip_prefix(spelling).is_some_and(ends_name)
        };
        id.spellings().iter().any(|spelling| gives(&self.0, spelling) || gives(self.0.trim_ascii(), spelling))
    }

    /// Returns the bytes that a converter may put in front of every packet. A very short name is treated as noise.
    pub(super) fn registration(&self) -> Option<&[u8]> {
        const LENGTHS: std::ops::RangeInclusive<usize> = 4..=40;
        LENGTHS.contains(&self.0.len()).then_some(&self.0)
    }

    fn imei(&self) -> Option<&[u8]> {
        let rest = self.0.trim_ascii_start().strip_prefix(IRZ_PREFIX)?;
        let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        (digits == IMEI_LEN).then(|| &rest[..digits])
    }

    /// Returns how long to wait for more bytes.
    fn silence_to_end(&self, names: &[CallerId]) -> Duration {
        let text = self.0.trim_ascii_start();
        let begins = |whole: &[u8]| whole.len() > text.len() && whole.starts_with(text);
        let is_irz = text.starts_with(IRZ_PREFIX) || begins(IRZ_PREFIX);
        match is_irz {
            true if text.contains(&b'\n') => Duration::ZERO,
            true if self.imei().is_some() => IRZ_SILENCE,
            true => PIECE_SILENCE,
            false if names.iter().any(|name| self.is_from(name)) => END_SILENCE,
            false if names.iter().flat_map(CallerId::spellings).any(|spelling| begins(&spelling)) => PIECE_SILENCE,
            false => END_SILENCE,
        }
    }
}

/// Sends nothing. It waits `first_wait` for the greeting to begin.
pub(super) fn read_greeting(
    transport: &mut dyn Transport,
    first_wait: Duration,
    names: &[CallerId],
    heartbeats: &Heartbeats,
    cancel: &Cancel,
) -> Result<GreetingOutcome, LinkError> {
    let started = Instant::now();
    let mut until = started + first_wait;
    let mut bytes = Vec::new();
    let mut greeting = None;
    while Instant::now() < until {
        cancel.check()?;
        let mut chunk = [0; 256];
        let count = transport.receive(&mut chunk, READ_SLICE).map_err(LinkError::lost)?;
        if count == 0 {
            continue;
        }
        bytes.extend(&chunk[..count]);
        if bytes.len() > MAX_GREETING_LEN || started.elapsed() > GREETING_TIMEOUT {
            return Ok(GreetingOutcome::Endless);
        }
        let earlier = std::mem::replace(&mut greeting, Greeting::of(&bytes, heartbeats));
        // A heartbeat adds nothing to the greeting, so it does not extend the wait.
        if let Some(now) = greeting.as_ref().filter(|now| earlier.is_none_or(|earlier| earlier.0 != now.0)) {
            until = (Instant::now() + now.silence_to_end(names)).min(started + GREETING_TIMEOUT);
        }
    }
    Ok(greeting.map_or(GreetingOutcome::Silent, GreetingOutcome::Complete))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn greeting(bytes: &[u8]) -> Greeting {
        Greeting::of(bytes, &Heartbeats::usual()).unwrap()
    }

    fn is_from(bytes: &[u8], id: &str) -> bool {
        greeting(bytes).is_from(&id.parse().unwrap())
    }

    #[test]
    fn each_kind_of_greeting_gives_its_name() {
        let cases: [(&[u8], &str); 6] = [
            (b"AT$IMEI=861234567890123,PSW=5492,TYP=ATM,DEV=ATM21,VER=02.01,CSQ=20\n", "861234567890123"),
            (b"\xB5\xBC\xBD\xBE\xBF861234567890123", "861234567890123"),
            (b"boiler 7\r\nCSQ: 20,0\r\n254\r\n", "boiler 7"),
            ("Узел-7".as_bytes(), "Узел-7"),
            (b"\xD8\xB0\x4C\x0A\x00\x22", "hex:D8B04C0A0022"),
            (b"\x0A\xB0\x4C\x0A\x00\x20", "hex:0AB04C0A0020"),
        ];
        for (bytes, id) in cases {
            assert_eq!(greeting(bytes).id().to_string(), id);
            assert!(is_from(bytes, id), "{id}");
        }
        assert!(is_from(b"\xD8\xB0\x4C\x0A\x00\x22", "d8:b0:4c:0a:00:22"));
    }

    #[test]
    fn a_name_is_found_in_front_of_a_reply() {
        let found = |bytes: &[u8], id: &str| {
            greeting(bytes).in_front_of_reply(&id.parse().unwrap()).map(|found| found.id().to_string())
        };
        assert_eq!(found(b"site-1\xF0\x04\x02", "site-1").as_deref(), Some("site-1"));
        assert_eq!(found(b"site-1:0104", "site-1").as_deref(), Some("site-1"));
        assert_eq!(found(b"site-12\x01\x04", "site-1"), None);
        assert_eq!(found("Дома".as_bytes(), "Дом"), None);
    }

    #[test]
    fn a_name_inside_another_is_not_that_name() {
        assert!(!is_from(b"site-12", "site-1"));
        assert!(!is_from(b"my-site-1", "site-1"));
        assert!(!is_from(b"AT$IMEI=861234567890123,PSW=860000000000001\n", "860000000000001"));
        assert!(!is_from(b"AT$IMEI=8612345678901234,PSW=1\n", "861234567890123"));
    }
}
