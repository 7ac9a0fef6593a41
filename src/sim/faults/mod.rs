//! A bad line on purpose: which faults, how often, and from which seed.

mod injector;
mod rng;

use std::collections::BTreeMap;
use std::str::FromStr;

pub use injector::FaultInjector;
pub use rng::Rng;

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
}

/// How often each fault strikes. The same seed and the same requests give the same faults.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Faults {
    /// Per cent of requests.
    pub rates: BTreeMap<Fault, u8>,
    pub seed: u64,
    /// How late a late reply is. By default, one and a half of the devices' shortest time-out.
    pub late_ms: Option<u16>,
}

/// The spelling on the command line, the usual rate, and what it does.
const TABLE: [(Fault, &str, u8, &str); 14] = [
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
];

impl Faults {
    /// Every fault at its usual rate.
    pub fn mixed(seed: u64) -> Self {
        Self { rates: TABLE.iter().map(|(fault, _, rate, _)| (*fault, *rate)).collect(), seed, late_ms: None }
    }

    pub fn help() -> String {
        let rows: String = TABLE.iter().map(|(_, id, rate, what)| format!("\n  {id:8} {rate:3} %  {what}")).collect();
        format!(
            "Make the line bad: FAULT or FAULT=PERCENT, separated by commas{rows}\n\
             Also: mixed (all of them), seed=N, late-ms=MS"
        )
    }
}

/// `echo,flip=10,seed=7`.
impl FromStr for Faults {
    type Err = String;

    fn from_str(list: &str) -> Result<Self, String> {
        let mut faults = Self::default();
        for item in list.split(',').map(str::trim) {
            let (id, number) = item.split_once('=').map_or((item, None), |(id, number)| (id, Some(number)));
            let needs = |what: &str| format!("{id} takes {what}");
            match (id, number, TABLE.iter().find(|(_, known, ..)| *known == id)) {
                ("mixed", None, _) => faults.rates.extend(Self::mixed(0).rates),
                ("seed", Some(seed), _) => faults.seed = seed.parse().map_err(|_| needs("a whole number"))?,
                ("late-ms", Some(ms), _) => faults.late_ms = Some(ms.parse().map_err(|_| needs("0 to 65535"))?),
                (_, _, Some((fault, _, usual, _))) => {
                    let rate = number.map_or(Some(*usual), |rate| rate.parse().ok().filter(|rate| *rate <= 100));
                    faults.rates.insert(*fault, rate.ok_or_else(|| needs("a percentage from 0 to 100"))?);
                }
                _ => {
                    let known = TABLE.map(|(_, id, ..)| id).join(", ");
                    return Err(format!("\"{item}\" is not one of {known}, mixed, seed=N, late-ms=MS"));
                }
            }
        }
        Ok(faults)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_gives_rates_and_a_bad_one_says_what_is_allowed() {
        let rates = BTreeMap::from([(Fault::Echo, 100), (Fault::Flip, 10)]);
        assert_eq!("echo, flip=10,seed=7,late-ms=90".parse(), Ok(Faults { rates, seed: 7, late_ms: Some(90) }));
        assert_eq!("mixed,seed=3".parse(), Ok(Faults::mixed(3)));
        assert!("flip=101".parse::<Faults>().unwrap_err().contains("0 to 100"));
        assert!("fire".parse::<Faults>().unwrap_err().contains("echo, stray"));
    }
}
