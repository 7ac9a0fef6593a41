//! Lets a test answer requests in a simulated device's place.

use super::Rig;
use crate::modbus::{Framing, UnitId};
use crate::sim::archives::History;
use crate::sim::{Answer, Memory, Simulated};

impl Rig {
    /// From now on `intercept` sees each request first, and may answer it in the device's place.
    pub fn intercept(&self, intercept: impl FnMut(&mut dyn Simulated, &[u8]) -> Option<Answer> + Send + 'static) {
        let mut devices = self.bus.devices();
        let device = devices.remove(0);
        devices.push(Box::new(InterceptedDevice { device, intercept: Box::new(intercept) }));
    }

    /// The first requests that pass the test, up to this number of them, get this answer.
    pub fn answer_instead(&self, mut times: u32, answer: Answer, test: impl Fn(&[u8]) -> bool + Send + 'static) {
        self.intercept(move |_, pdu| {
            times = times.checked_sub(test(pdu).then_some(1)?)?;
            Some(answer.clone())
        });
    }
}

type Interceptor = Box<dyn FnMut(&mut dyn Simulated, &[u8]) -> Option<Answer> + Send>;

struct InterceptedDevice {
    device: Box<dyn Simulated>,
    intercept: Interceptor,
}

impl Simulated for InterceptedDevice {
    fn memory(&mut self) -> &mut Memory {
        self.device.memory()
    }

    fn archives(&mut self) -> Option<(&mut Memory, &mut History)> {
        self.device.archives()
    }

    fn hears(&mut self, unit: UnitId, framing: Framing, pdu: &[u8]) -> Option<UnitId> {
        self.device.hears(unit, framing, pdu)
    }

    fn answer(&mut self, pdu: &[u8]) -> Answer {
        (self.intercept)(&mut *self.device, pdu).unwrap_or_else(|| self.device.answer(pdu))
    }

    fn press_button(&mut self) {
        self.device.press_button();
    }
}
