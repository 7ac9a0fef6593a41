//! Does the same work on several devices, one after another.

use super::Result;
use crate::device::DeviceError;
use crate::link::Cancel;

/// A failure of one device does not stop the others. After a cancel, no more devices are started.
///
/// A caller that can wait uses [`Self::run`]. The window cannot, so it starts the work for [`Self::current`] and calls
/// [`Self::record`] when that work has ended.
pub struct DeviceQueue<D, T> {
    devices: Vec<D>,
    outcomes: Vec<T>,
    cancelled: bool,
}

impl<D, T> DeviceQueue<D, T> {
    pub fn new(devices: impl IntoIterator<Item = D>) -> Self {
        Self { devices: devices.into_iter().collect(), outcomes: Vec::new(), cancelled: false }
    }

    pub fn run(mut self, cancel: &Cancel, mut work: impl FnMut(&D) -> T) -> Self {
        self.cancelled = cancel.is_cancelled();
        while let Some(device) = self.current() {
            let outcome = work(device);
            self.record(outcome, cancel.is_cancelled());
        }
        self
    }

    /// Returns the device whose turn it is, or `None` when the queue has ended.
    pub fn current(&self) -> Option<&D> {
        if self.cancelled { None } else { self.devices.get(self.outcomes.len()) }
    }

    /// Returns the current device's number, from 1, and the number of devices.
    pub fn position(&self) -> (usize, usize) {
        (self.outcomes.len() + 1, self.devices.len())
    }

    /// Ends the current device's turn. Work may succeed after a cancel, so the cancel is given apart from the outcome.
    pub fn record(&mut self, outcome: T, cancelled: bool) {
        self.outcomes.push(outcome);
        self.cancelled |= cancelled;
    }

    /// Returns every device in order. One that had no turn has no outcome.
    pub fn into_outcomes(self) -> impl Iterator<Item = (D, Option<T>)> {
        let mut outcomes = self.outcomes.into_iter();
        self.devices.into_iter().map(move |device| (device, outcomes.next()))
    }
}

impl<D, T> DeviceQueue<D, Result<T>> {
    /// Returns every device in order. One that had no turn is reported as cancelled.
    pub fn into_results(self) -> impl Iterator<Item = (D, Result<T>)> {
        self.into_outcomes().map(|(device, outcome)| (device, outcome.unwrap_or(Err(DeviceError::CANCELLED.into()))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::job::JobError;

    #[test]
    fn a_failure_does_not_stop_the_others_and_a_cancel_does() {
        let cancel = Cancel::default();
        let failure = JobError::from(DeviceError::Malformed);
        let queue = DeviceQueue::new(1..=3).run(&cancel, |&device| {
            if device == 1 {
                return Err(failure.clone());
            }
            cancel.cancel();
            Ok(device * 10)
        });
        let results: Vec<_> = queue.into_results().collect();
        assert_eq!(results, [(1, Err(failure)), (2, Ok(20)), (3, Err(DeviceError::CANCELLED.into()))]);
    }

    #[test]
    fn nothing_is_started_after_an_earlier_cancel() {
        let cancel = Cancel::default();
        cancel.cancel();
        let outcomes: Vec<_> = DeviceQueue::new([1]).run(&cancel, |_| "done").into_outcomes().collect();
        assert_eq!(outcomes, [(1, None)]);
    }
}
