//! Turns a finished measurement into a result and a verdict for one device.

use super::arithmetic::{Tolerance, Verdict, is_over_a_tenth};
use super::channel::MeasuredChannel;
use super::measurement::{Measurement, TypedValues};
use super::point::{Band, PointValues, ReadingMethod};
use super::point_result::{MeasuredQuantity, NoVerdict, PointResult, PourRecord, ReadingBasis};
use super::rise::resolution;
use super::units::{flow_unit_of_total, is_flow};
use crate::profile::{Label, Role};

const SHORT_SKEW_SECONDS: f64 = 0.1;

/// These are the two sides of one device's comparison. The value of a side with no channel is typed.
#[derive(Clone, Copy)]
struct ComparedChannels<'a> {
    device: Option<&'a MeasuredChannel>,
    reference: Option<&'a MeasuredChannel>,
}

impl<'a> ComparedChannels<'a> {
    fn channels(self) -> impl Iterator<Item = &'a MeasuredChannel> {
        self.device.into_iter().chain(self.reference)
    }
}

impl Measurement {
    fn sides(&self, device: usize) -> ComparedChannels<'_> {
        let own = self.device_channel(device);
        if self.spec.method == ReadingMethod::Typed {
            ComparedChannels { device: None, reference: self.reference().or(own) }
        } else {
            ComparedChannels { device: own, reference: self.reference() }
        }
    }

    /// Returns the plan's values at this point, with typed values in place of the nominal ones.
    pub fn expected_values(&self, typed: &TypedValues) -> PointValues {
        let nominal = self.nominal();
        self.derive(typed.applied.or(nominal.applied), typed.flow.or(nominal.flow))
    }

    pub fn tolerance_at(&self, values: PointValues) -> Tolerance {
        self.spec.tolerance(&self.spec.limit_variables(&self.constants, values, self.flow_unit().is_some()))
    }

    /// Returns the point's band, and the unit of the value that it applies to.
    pub fn band_at(&self, values: PointValues) -> Option<(Band, Option<String>)> {
        let allowed = values.reference.and_then(|reference| self.tolerance_at(values).allowed(reference));
        let band = self.spec.band(self.at.point, &self.constants, allowed)?;
        let unit = if self.is_band_of_flow() { self.flow_unit() } else { self.applied_unit().map(str::to_owned) };
        Some((band, unit))
    }

    fn is_band_of_flow(&self) -> bool {
        self.spec.setpoint(self.at.point).flow.is_some()
    }

    fn derive(&self, applied: Option<f64>, flow: Option<f64>) -> PointValues {
        let mut values = PointValues { applied, reference: None, flow };
        values.reference = self.spec.reference_at(&self.constants, values).ok();
        if !self.spec.typed_flow && self.spec.method != ReadingMethod::Rise && is_flow(self.unit.as_deref()) {
            values.flow = values.reference;
        }
        values
    }

    fn measured_values(&self, sides: ComparedChannels, typed: &TypedValues) -> PointValues {
        let read = |channel: &MeasuredChannel| {
            self.spec.to_applied_unit(self.reading(channel)?, self.unit.as_deref(), &channel.param)
        };
        let applied = sides.reference.map_or(typed.applied, read);
        let mut values = self.derive(applied, typed.flow.filter(|_| self.spec.typed_flow));
        if !self.spec.typed_flow
            && let (Some(volume), Some(seconds)) = (values.reference, self.stop_time())
        {
            let factor = flow_unit_of_total(self.unit.as_deref()).per_total_unit;
            values.flow = Some(volume * factor * 3600.0 / seconds).filter(|flow| flow.is_finite());
        }
        values
    }

    /// Returns the coarsest resolution of the totals, if it is over a tenth of the allowed error at this point.
    pub fn coarse_step(&self, device: usize, values: PointValues) -> Option<f64> {
        let reference = values.reference.filter(|_| self.spec.method == ReadingMethod::Rise)?;
        let allowed = self.tolerance_at(values).allowed(reference)?;
        let step_of = |channel: &MeasuredChannel| {
            resolution(&channel.param, channel.rise.magnitude().max(channel.current().unwrap_or(0.0).abs()))
        };
        let sides = self.sides(device);
        let of_reference = sides.reference.map_or(0.0, |channel| step_of(channel) * self.scale_of(channel, reference));
        let step = step_of(sides.device?).max(of_reference);
        // A limit of zero requires equal numbers, and a longer pour would not help with that.
        (allowed > 0.0 && is_over_a_tenth(step, allowed)).then_some(step)
    }

    /// Returns the size of one unit of the reference's channel, in the reading's unit.
    fn scale_of(&self, channel: &MeasuredChannel, reference: f64) -> f64 {
        match self.reading(channel).filter(|rise| *rise != 0.0 && self.spec.signal.is_some()) {
            Some(rise) => (reference / rise).abs(),
            None => self.spec.to_applied_unit(1.0, self.unit.as_deref(), &channel.param).unwrap_or(1.0),
        }
    }

    /// `title` names a reading that is typed.
    pub(super) fn result(&self, device: usize, typed: &TypedValues, title: &Label) -> PointResult {
        let sides = self.sides(device);
        let values = self.measured_values(sides, typed);
        let reading = match sides.device {
            Some(channel) => self.reading(channel),
            None => typed.readings.get(device).copied().flatten(),
        };
        let tolerance = self.tolerance_at(values);
        let error = reading.zip(values.reference).and_then(|(reading, reference)| {
            Some((reading - reference) * tolerance.factor(reference)?).filter(|error| error.is_finite())
        });
        let signal = self.spec.signal.as_ref().zip(values.applied);
        // The rate of a clock or of a level is not a flow, so the protocol does not state it.
        let states_flow = self.spec.uses_flow() || is_flow(self.flow_unit().as_deref());
        let mut result = PointResult {
            quantity: sides.device.map_or(title, |channel| &channel.param.name).clone(),
            unit: self.unit.clone(),
            reading,
            basis: self.basis(sides.device),
            reference: values.reference,
            origin: sides.reference.map(|channel| channel.origin.clone()),
            tolerance,
            error,
            verdict: Verdict::Undecided,
            coarse: self.coarse_step(device, values),
            signal: signal.map(|(signal, value)| MeasuredQuantity { value, unit: signal.unit.clone() }),
            flow: values.flow.filter(|_| states_flow).map(|value| MeasuredQuantity { value, unit: self.flow_unit() }),
            pour: self.pour(sides),
            uncertainty: 0.0,
            no_verdict: None,
            in_mean: false,
        };
        result.no_verdict = self.decide(&mut result, sides, values).err();
        result
    }

    fn basis(&self, channel: Option<&MeasuredChannel>) -> ReadingBasis {
        match (self.spec.method, channel) {
            (ReadingMethod::Typed, _) | (_, None) => ReadingBasis::Typed,
            (ReadingMethod::Clock, _) => ReadingBasis::Clock,
            (ReadingMethod::Mean { .. }, Some(MeasuredChannel { mean, .. })) => ReadingBasis::Mean {
                good: mean.good(),
                missing: mean.missing(self.channels.len()),
                deviation: mean.deviation(),
            },
            (ReadingMethod::Rise, Some(MeasuredChannel { rise, .. })) => ReadingBasis::Rise {
                start: rise.start.map(|total| total.value),
                stop: rise.stop.map(|total| total.value),
            },
        }
    }

    fn pour(&self, sides: ComparedChannels) -> Option<PourRecord> {
        let rise = &sides.device.filter(|_| self.spec.method == ReadingMethod::Rise)?.rise;
        let reference = sides.reference.map(|channel| &channel.rise);
        Some(PourRecord {
            seconds: self.stop_time(),
            start_time: rise.start.map(|total| total.wall),
            stop_time: rise.stop.map(|total| total.wall),
            skew: self.skew(sides),
            reference_start: reference.and_then(|rise| rise.start).map(|total| total.value),
            reference_stop: reference.and_then(|rise| rise.stop).map(|total| total.value),
        })
    }

    fn skew(&self, sides: ComparedChannels) -> Option<f64> {
        let stop_time = self.stop_time()?;
        let of_reference = match sides.reference {
            Some(channel) => channel.rise.interval_excess(stop_time)?,
            None => Default::default(),
        };
        Some(sides.device?.rise.interval_excess(stop_time)?.skew_against(of_reference))
    }

    /// Sets the verdict and the uncertainty, or gives the reason why there is no verdict.
    fn decide(&self, result: &mut PointResult, sides: ComparedChannels, values: PointValues) -> Result<(), NoVerdict> {
        let (Some(error), Some(reference)) = (result.error, result.reference) else {
            return Err(result.why_no_verdict().unwrap_or(NoVerdict::NoReading));
        };
        if self.spec.uses_flow() && values.flow.is_none() {
            return Err(NoVerdict::NoFlow);
        }
        let limit = result.tolerance.limit.ok_or(NoVerdict::NoLimit)?;
        let factor = result.tolerance.factor(reference).ok_or(NoVerdict::ZeroReference)?.abs();
        let allowed = limit / factor;
        // A skewed pour also gives a wrong flow, so the skew is checked before the band.
        let uncertainty = match self.spec.method {
            ReadingMethod::Rise => self.rise_uncertainty(result, sides, reference, allowed)?,
            ReadingMethod::Clock => clock_uncertainty(sides, (error.abs() - limit) / factor)?,
            _ => 0.0,
        };
        result.uncertainty = uncertainty * factor;
        if let Some((band, unit)) = self.band_at(values)
            && let Some(value) = if self.is_band_of_flow() { values.flow } else { values.applied }
            && !band.contains(value)
        {
            return Err(NoVerdict::OutsideBand { value: MeasuredQuantity { value, unit }, band });
        }
        if result.coarse.is_some_and(|step| step > allowed && (error.abs() - limit) / factor <= step) {
            return Err(NoVerdict::CoarseStep);
        }
        result.in_mean = self.spec.judge_mean;
        if !result.in_mean {
            result.verdict = Verdict::against_limit(error, limit, result.uncertainty, result.operands());
            if result.verdict == Verdict::Undecided {
                return Err(NoVerdict::NearLimit);
            }
        }
        Ok(())
    }

    /// Returns how much of the difference can come from the times of reading, in the reading's unit.
    fn rise_uncertainty(
        &self,
        result: &PointResult,
        sides: ComparedChannels,
        reference: f64,
        allowed: f64,
    ) -> Result<f64, NoVerdict> {
        let device = sides.device.ok_or(NoVerdict::NoReading)?;
        let rise = result.reading.ok_or(NoVerdict::NoReading)?;
        if rise < 0.0 && device.param.aggregation.is_some() {
            return Err(NoVerdict::TotalFell);
        }
        let by_skew = self.stop_time().zip(self.skew(sides)).and_then(|(seconds, skew)| {
            // During a long skew the device may have missed much of the pour, so the reference's flow counts too.
            let is_short = skew < SHORT_SKEW_SECONDS && skew < seconds / 2.0;
            let flow = if is_short { rise.abs() / (seconds - skew) } else { rise.abs().max(reference.abs()) / seconds };
            Some(flow * skew).filter(|amount| amount.is_finite())
        });
        let at_reference = match sides.reference {
            Some(channel) => channel.rise.change_at_ends().map(|moved| moved * self.scale_of(channel, reference)),
            None => Some(0.0),
        };
        let by_change = device.rise.change_at_ends().zip(at_reference).map(|(own, other)| own + other);
        let amount = by_skew.into_iter().chain(by_change).reduce(f64::min).unwrap_or(f64::INFINITY);
        if is_over_a_tenth(amount, allowed) {
            return Err(NoVerdict::Skew);
        }
        // A clock reports whole seconds, so its rise is uncertain by up to one second.

        Ok(amount + sides.channels().filter(|channel| channel.param.role == Some(Role::Clock)).count() as f64)
    }
}

/// A clock that was not seen to run evenly can fail, by an `excess` over its limit, but it cannot pass.
fn clock_uncertainty(sides: ComparedChannels, excess: f64) -> Result<f64, NoVerdict> {
    let offsets: Vec<_> = sides.channels().filter_map(|channel| channel.clock.offset()).collect();
    let uncertainty: f64 = offsets.iter().map(|offset| offset.uncertainty).sum();
    let reference_steady = offsets.iter().skip(1).all(|offset| offset.steady);
    if offsets.iter().all(|offset| offset.steady) || reference_steady && excess > uncertainty {
        Ok(uncertainty)
    } else {
        Err(NoVerdict::ClockUnsteady)
    }
}
