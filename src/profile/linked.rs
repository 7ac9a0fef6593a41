//! Handles values that depend on cells at another address: a total with a distant fraction, and a scale in another
//! register.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::text::TextLayout;
use super::{Absence, Param, Reading, RegisterImage, SuspectReason, Type};

/// SunSpec allows these powers of ten.
const EXPONENTS: RangeInclusive<i64> = -10..=10;
/// SunSpec gives this exponent for a quantity that the device does not measure.
const NO_EXPONENT: i64 = -32768;

/// These two parts of a value may come in different replies. Both have the id of the value.
///
/// They belong together only if `steady` is the same before and after `moving` is read.
#[derive(Clone, Debug)]
pub struct LinkedParts {
    /// This is the whole part of a total, or the exponent of a scale.
    pub steady: Param,
    /// This is the fraction of a total, or the number that is scaled.
    pub moving: Param,
}

impl Param {
    pub fn is_linked(&self) -> bool {
        self.exponent.is_some() || self.fraction_at.is_some()
    }

    pub fn linked_parts(&self) -> Option<LinkedParts> {
        let own = || Self { fraction_at: None, exponent: None, ..self.clone() };
        if let Some(exponent) = &self.exponent {
            let steady =
                Self { id: self.id.clone(), access: self.access, supported: self.supported, ..Self::clone(exponent) };
            return Some(LinkedParts { steady, moving: own() });
        }
        let moving = Self { address: self.fraction_at?, kind: self.fraction_kind(), ..own() };
        Some(LinkedParts { steady: own(), moving })
    }

    /// Returns whether it can be encoded only after [`Self::as_held`].
    pub fn depends_on_held_cells(&self) -> bool {
        self.exponent.is_some() || matches!(self.kind, Type::Text(_)) && !self.secret
    }

    /// Returns the parameter with the scale and the text layout that the device has now, or `None` if the scale is not
    /// known.
    pub fn as_held(&self, image: &RegisterImage) -> Option<Cow<'_, Self>> {
        match (&self.exponent, image.cells(self)) {
            (Some(exponent), _) => self.with_exponent(exponent.read(image)).ok().map(Cow::Owned),
            (None, Some(cells)) if self.depends_on_held_cells() => {
                Some(Cow::Owned(Self { text_layout: TextLayout::of(&self.memory(&cells)), ..self.clone() }))
            }
            (None, _) => Some(Cow::Borrowed(self)),
        }
    }

    /// Applies the exponent. If the exponent is unusable, the error is the reading that the value gets.
    pub(super) fn with_exponent(&self, exponent: Reading) -> Result<Self, Reading> {
        let power = match (exponent.code(), exponent) {
            (_, Reading::Absent(absence)) => return Err(Reading::Absent(absence)),
            (Some(NO_EXPONENT), _) => return Err(Reading::Absent(Absence::NoData)),
            (Some(power), Reading::Good(_)) if EXPONENTS.contains(&power) => power as i32,
            (_, Reading::Good(value) | Reading::Suspect(value, _)) => {
                return Err(Reading::Suspect(value, SuspectReason::Malformed));
            }
        };
        let scale = self.scale.unwrap_or(1.0);
        let scale = if power < 0 { scale / 10f64.powi(-power) } else { scale * 10f64.powi(power) };
        Ok(Self { scale: Some(scale), exponent: None, ..self.clone() })
    }
}
