//! Holds the user's settings for measuring one device. They are part of the project file.

use std::ops::RangeInclusive;
use std::time::Duration;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

use crate::profile::Id;

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(default, deny_unknown_fields)]
#[serde(rename = "Setup")]
pub struct MonitorConfig {
    /// This is `None` until the user has chosen.
    pub chosen: Option<Vec<Id>>,
    /// Includes parameters that are not chosen, so that unticking one does not lose its settings.
    #[serde(deserialize_with = "checked")]
    pub channels: Vec<Channel>,
    pub every_ms: u32,
    pub least_share: MinValidPercent,
    pub sound: Sound,
    /// The last recording had this period. `None` means every sample.
    pub period_s: Option<u32>,
}

/// Holds the user's own settings for one parameter.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct Channel {
    pub id: Id,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub decimals: Option<u8>,
    /// The limits apply to the corrected value.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lower: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub upper: Option<f64>,
    /// The sliding statistics cover this number of seconds.
    #[serde(default = "usual_window")]
    pub window_s: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub correction: Option<Polynomial>,
    /// A recording by periods keeps these figures.
    #[serde(default = "usual_figures")]
    pub figures: Vec<Figure>,
}

/// The value is `c0 + c1 (x − x0) + c2 (x − x0)² + …`. A lone `c0` is a threshold instead.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(default, deny_unknown_fields)]
pub struct Polynomial {
    pub x0: f64,
    pub coefficients: Vec<f64>,
    /// Within this distance of a threshold, a value is undecided.
    pub tolerance: f64,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq, Hash)]
pub enum Figure {
    Mean,
    Current,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub enum Sound {
    Off,
    Once,
    /// The signal repeats after this number of seconds, until the alarm is acknowledged.
    Every(u32),
}

/// This percentage of samples must be good for their mean to count.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
#[serde(try_from = "u8", into = "u8")]
pub struct MinValidPercent(u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadChannel {
    NotFinite,
    Decimals,
    Window,
    LimitsCrossed,
    Degree,
    NegativeTolerance,
    /// A threshold gives one limit or the other, so it needs both.
    ThresholdWithoutLimits,
}

impl MonitorConfig {
    const MIN_EVERY_MS: u32 = 50;

    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    pub fn every(&self) -> Duration {
        Duration::from_millis(self.every_ms.max(Self::MIN_EVERY_MS).into())
    }

    pub fn has_limits(&self) -> bool {
        self.channels.iter().any(|channel| channel.limits().next().is_some())
    }

    pub fn channel(&self, id: &Id) -> Channel {
        self.channels.iter().find(|channel| channel.id == *id).cloned().unwrap_or_else(|| Channel::new(id.clone()))
    }

    pub fn set_channel(&mut self, channel: Channel) {
        self.channels.retain(|other| other.id != channel.id);
        if channel != Channel::new(channel.id.clone()) {
            self.channels.push(channel);
        }
    }
}

impl Default for MonitorConfig {
    fn default() -> Self {
        Self {
            chosen: None,
            channels: Vec::new(),
            every_ms: 1000,
            least_share: MinValidPercent::default(),
            sound: Sound::Once,
            period_s: None,
        }
    }
}

impl Channel {
    pub const MAX_DECIMALS: u8 = 9;
    pub const MAX_DEGREE: usize = 9;
    pub const WINDOWS_S: RangeInclusive<u32> = 1..=86_400;

    pub fn new(id: Id) -> Self {
        Self {
            id,
            name: None,
            unit: None,
            decimals: None,
            lower: None,
            upper: None,
            window_s: usual_window(),
            correction: None,
            figures: usual_figures(),
        }
    }

    pub fn limits(&self) -> impl Iterator<Item = f64> + use<> {
        self.lower.into_iter().chain(self.upper)
    }

    pub fn check(&self) -> Result<(), BadChannel> {
        let require = |holds: bool, otherwise| if holds { Ok(()) } else { Err(otherwise) };
        let limits = self.lower.zip(self.upper);
        require(self.limits().all(f64::is_finite), BadChannel::NotFinite)?;
        require(self.decimals.is_none_or(|decimals| decimals <= Self::MAX_DECIMALS), BadChannel::Decimals)?;
        require(Self::WINDOWS_S.contains(&self.window_s), BadChannel::Window)?;
        require(limits.is_none_or(|(lower, upper)| lower < upper), BadChannel::LimitsCrossed)?;
        let Some(Polynomial { x0, coefficients, tolerance }) = &self.correction else { return Ok(()) };
        require(coefficients.iter().chain([x0, tolerance]).all(|number| number.is_finite()), BadChannel::NotFinite)?;
        require((1..=Self::MAX_DEGREE + 1).contains(&coefficients.len()), BadChannel::Degree)?;
        require(*tolerance >= 0.0, BadChannel::NegativeTolerance)?;
        require(coefficients.len() > 1 || limits.is_some(), BadChannel::ThresholdWithoutLimits)
    }

    /// Applies the correction, if there is one, to the device's value. An overflow gives `None`.
    pub fn correct(&self, raw: f64) -> Option<f64> {
        let Some(Polynomial { x0, coefficients, tolerance }) = &self.correction else { return Some(raw) };
        let corrected = match coefficients[..] {
            [threshold] if raw >= threshold + tolerance => self.upper?,
            [threshold] if raw <= threshold - tolerance => self.lower?,
            [_] => self.lower?.midpoint(self.upper?),
            _ => coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * (raw - x0) + coefficient),
        };
        corrected.is_finite().then_some(corrected)
    }

    /// Returns whether the two apply the same correction, so that their samples may be mixed.
    pub fn corrects_like(&self, other: &Self) -> bool {
        let threshold = self.correction.as_ref().is_some_and(|polynomial| polynomial.coefficients.len() == 1);
        self.id == other.id
            && self.correction == other.correction
            && (!threshold || (self.lower, self.upper) == (other.lower, other.upper))
    }
}

impl Figure {
    pub const ALL: [Self; 4] = [Self::Mean, Self::Current, Self::Min, Self::Max];
}

impl MinValidPercent {
    /// One good sample is enough.
    pub const ANY: Self = Self(0);

    pub fn percent(self) -> u8 {
        self.0
    }

    pub fn is_met(self, good: u64, missing: u64) -> bool {
        100 * good >= u64::from(self.0) * (good + missing)
    }
}

impl Default for MinValidPercent {
    fn default() -> Self {
        Self(50)
    }
}

impl TryFrom<u8> for MinValidPercent {
    type Error = &'static str;

    fn try_from(percent: u8) -> Result<Self, Self::Error> {
        if percent <= 100 { Ok(Self(percent)) } else { Err("expected 0..=100") }
    }
}

impl From<MinValidPercent> for u8 {
    fn from(share: MinValidPercent) -> Self {
        share.0
    }
}

fn usual_window() -> u32 {
    600
}

fn usual_figures() -> Vec<Figure> {
    vec![Figure::Mean]
}

fn checked<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Channel>, D::Error> {
    let channels = Vec::<Channel>::deserialize(from)?;
    for channel in &channels {
        channel.check().map_err(|why| D::Error::custom(format!("{}: {why:?}", channel.id)))?;
    }
    Ok(channels)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn corrected(x0: f64, coefficients: &[f64], tolerance: f64) -> Channel {
        let correction = Some(Polynomial { x0, coefficients: coefficients.to_vec(), tolerance });
        Channel { correction, lower: Some(10.0), upper: Some(20.0), ..Channel::new("level".into()) }
    }

    #[test]
    fn a_polynomial_is_taken_about_x0() {
        assert_eq!(corrected(2.0, &[1.0, 0.5, 3.0], 0.0).correct(6.0), Some(1.0 + 0.5 * 4.0 + 3.0 * 16.0));
        assert_eq!(corrected(-1.0, &[1.0; 10], 0.0).correct(1.0), Some(1023.0));
        assert_eq!(corrected(0.0, &[1.0; 10], 0.0).correct(1e300), None);
    }

    #[test]
    fn a_lone_coefficient_is_a_threshold_between_the_limits() {
        let channel = corrected(0.0, &[5.0], 0.5);
        assert_eq!([4.5, 4.6, 5.4, 5.5].map(|raw| channel.correct(raw).unwrap()), [10.0, 15.0, 15.0, 20.0]);
    }

    #[test]
    fn impossible_settings_are_refused_when_typed_and_when_loaded() {
        let good = corrected(0.0, &[5.0], 0.0);
        assert_eq!(good.check(), Ok(()));
        for (channel, why) in [
            (Channel { upper: None, ..good.clone() }, BadChannel::ThresholdWithoutLimits),
            (Channel { upper: Some(10.0), ..good.clone() }, BadChannel::LimitsCrossed),
            (Channel { lower: Some(f64::NAN), ..good.clone() }, BadChannel::NotFinite),
            (Channel { window_s: 0, ..good.clone() }, BadChannel::Window),
            (Channel { decimals: Some(10), ..good.clone() }, BadChannel::Decimals),
            (corrected(0.0, &[1.0; 11], 0.0), BadChannel::Degree),
            (corrected(0.0, &[1.0], -1.0), BadChannel::NegativeTolerance),
        ] {
            assert_eq!(channel.check(), Err(why));
            let text = ron::to_string(&MonitorConfig { channels: vec![channel], ..MonitorConfig::default() }).unwrap();
            assert!(ron::from_str::<MonitorConfig>(&text).unwrap_err().to_string().contains("level"));
        }
        assert!(MinValidPercent::try_from(101).is_err());
    }
}
