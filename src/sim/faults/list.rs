//! Lists the faults that the simulator can inject, and their spelling on the command line.

use std::collections::{BTreeMap, BTreeSet};
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    Echo,
    Stray,
    Pieces,
    Foreign,
    Late,
    Twice,
    Flip,
    Cut,
    Noise,
    Lost,
    Drop,
    Deaf,
    Busy,
    Refusal,
    Gateway,
    NoPath,
    Accepted,
    Mute,
    Slow,
    Close,
}

impl Fault {
    /// Returns whether the fault decides what becomes of the reply. Only one such fault applies to a request.
    pub(super) fn is_exclusive(self) -> bool {
        (Self::Late..=Self::Mute).contains(&self)
    }
}

/// Sets how often each fault occurs. The same seed and the same requests give the same faults.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Faults {
    /// Each rate is a percentage of the requests.
    pub rates: BTreeMap<Fault, u8>,
    pub seed: u64,
    /// A late reply is delayed by this much. The default is 1.5 times the devices' shortest time-out.
    pub late_ms: Option<u16>,
    /// A read that includes one of these addresses gets no reply.
    pub ignored: BTreeSet<u16>,
    /// A read of more registers than this gets no reply.
    pub max_read: Option<u16>,
    /// The registers at these addresses take a write and always read as 0.
    pub write_only: BTreeSet<u16>,
}

/// Gives each fault's spelling on the command line, its usual rate, and what it does.
const TABLE: [(Fault, &str, u8, &str); 20] = [
    (Fault::Echo, "echo", 100, "the adapter returns the request"),
    (Fault::Stray, "stray", 30, "a stray byte before the reply and junk after it"),
    (Fault::Pieces, "pieces", 30, "the reply comes in pieces, 20 ms apart"),
    (Fault::Foreign, "foreign", 5, "another unit's or transaction's reply comes first"),
    (Fault::Late, "late", 2, "the reply comes after the time-out"),
    (Fault::Twice, "twice", 5, "the reply comes twice"),
    (Fault::Flip, "flip", 5, "a bit of the reply is flipped (RTU and ASCII)"),
    (Fault::Cut, "cut", 1, "half of the reply comes"),
    (Fault::Noise, "noise", 1, "noise comes in place of the reply"),
    (Fault::Lost, "lost", 2, "the request is carried out and its reply lost"),
    (Fault::Drop, "drop", 1, "the request is carried out and the connection drops"),
    (Fault::Deaf, "deaf", 1, "the request is not heard"),
    (Fault::Busy, "busy", 2, "exception 6"),
    (Fault::Refusal, "refusal", 1, "exception 4"),
    (Fault::Gateway, "gateway", 2, "the request is carried out and a gateway gives exception 11"),
    (Fault::NoPath, "no-path", 1, "a gateway gives exception 10 and does not pass the request on"),
    (Fault::Accepted, "accepted", 100, "a write is carried out and answered with exception 5"),
    (Fault::Mute, "mute", 1, "the connection stays open and never answers again"),
    (Fault::Slow, "slow", 100, "a written register shows its new value only after 0.5 s"),
    (Fault::Close, "close", 100, "the server closes the connection after the reply"),
];

const OTHER_ITEMS: &str = "mixed, seed=N, late-ms=MS, ignore=ADDRESS, max-read=COUNT, write-only=ADDRESS";

impl Faults {
    /// Enables every fault of the line at its usual rate. Those of gateways, servers and registers have to be named.
    pub fn mixed(seed: u64) -> Self {
        let of_line = TABLE.iter().filter(|(fault, ..)| *fault < Fault::Gateway);
        Self { rates: of_line.map(|(fault, _, rate, _)| (*fault, *rate)).collect(), seed, ..Self::default() }
    }

    pub fn help() -> String {
        let rows: String = TABLE.iter().map(|(_, id, rate, what)| format!("\n  {id:8} {rate:3} %  {what}")).collect();
        format!(
            "Make the line bad: FAULT or FAULT=PERCENT, separated by commas{rows}\n\
             Also: mixed (all from echo to refusal), seed=N, late-ms=MS,\n\
             ignore=ADDRESS (no reply to a read of it), max-read=COUNT (no reply to a longer read),\n\
             write-only=ADDRESS (it reads as 0)"
        )
    }
}

/// Parses a list such as `echo,flip=10,seed=7`.
impl FromStr for Faults {
    type Err = String;

    fn from_str(list: &str) -> Result<Self, String> {
        let mut faults = Self::default();
        for item in list.split(',').map(str::trim) {
            let (id, number) = item.split_once('=').map_or((item, None), |(id, number)| (id, Some(number)));
            let needs = |what: &str| format!("{id} takes {what}");
            let word = |number: &str| parse_word(number).ok_or_else(|| needs("0 to 65535"));
            match (id, number, TABLE.iter().find(|(_, known, ..)| *known == id)) {
                ("mixed", None, _) => faults.rates.extend(Self::mixed(0).rates),
                ("seed", Some(seed), _) => faults.seed = seed.parse().map_err(|_| needs("a whole number"))?,
                ("late-ms", Some(ms), _) => faults.late_ms = Some(word(ms)?),
                ("ignore", Some(address), _) => faults.ignored.extend([word(address)?]),
                ("max-read", Some(count), _) => faults.max_read = Some(word(count)?),
                ("write-only", Some(address), _) => faults.write_only.extend([word(address)?]),
                (_, _, Some((fault, _, usual, _))) => {
                    let rate = number.map_or(Some(*usual), |rate| rate.parse().ok().filter(|rate| *rate <= 100));
                    faults.rates.insert(*fault, rate.ok_or_else(|| needs("a percentage from 0 to 100"))?);
                }
                _ => {
                    let known = TABLE.map(|(_, id, ..)| id).join(", ");
                    return Err(format!("\"{item}\" is not one of {known}, {OTHER_ITEMS}"));
                }
            }
        }
        Ok(faults)
    }
}

fn parse_word(text: &str) -> Option<u16> {
    match text.strip_prefix("0x") {
        Some(digits) => u16::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_gives_rates_and_a_bad_one_says_what_is_allowed() {
        let rates = BTreeMap::from([(Fault::Echo, 100), (Fault::Flip, 10)]);
        let expected = Faults { rates, seed: 7, late_ms: Some(90), ..Faults::default() };
        assert_eq!("echo, flip=10,seed=7,late-ms=90".parse(), Ok(expected));
        assert_eq!("mixed,seed=3".parse(), Ok(Faults::mixed(3)));
        assert_eq!("ignore=7,ignore=0x10".parse::<Faults>().unwrap().ignored, BTreeSet::from([7, 16]));
        assert!("flip=101".parse::<Faults>().unwrap_err().contains("0 to 100"));
        assert!("fire".parse::<Faults>().unwrap_err().contains("echo, stray"));
    }
}
