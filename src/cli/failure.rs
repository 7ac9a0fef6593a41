//! A failed command has a message, and an exit code that scripts rely on.

use crate::device::DeviceError;
use crate::job::{InputError, JobError};
use crate::link::{LinkError, OpenFault};
use crate::store::{StoreError, StoreFault};
use crate::text::{Localize, Localizer};

pub type Result<T = (), E = Failure> = std::result::Result<T, E>;

pub struct Failure {
    pub code: u8,
    message: Box<dyn Localize>,
}

impl Failure {
    /// Exit code 1 means that the device, the line or the disk failed.
    pub fn failed(message: impl Localize + 'static) -> Self {
        Self { code: 1, message: Box::new(message) }
    }

    /// Exit code 2 means bad usage or input.
    pub fn usage(message: impl Localize + 'static) -> Self {
        Self { code: 2, message: Box::new(message) }
    }

    /// The program that reads our output has closed it, as `head` does. The exit code is 0.
    pub fn output_closed() -> Self {
        Self { code: 0, message: Box::new(String::new()) }
    }

    pub fn is_usage(&self) -> bool {
        self.code == 2
    }

    pub fn tell(&self, t: Localizer) -> String {
        self.message.tell(t)
    }
}

impl From<JobError> for Failure {
    fn from(error: JobError) -> Self {
        let usage = match &error {
            JobError::Input(_) | JobError::Device(DeviceError::Unsupported | DeviceError::NotBySerial) => true,
            JobError::Device(DeviceError::Unrecognised { candidates, .. }) => !candidates.is_empty(),
            JobError::Device(DeviceError::Link(LinkError::Open { fault, .. })) => *fault == OpenFault::BadAddress,
            JobError::Device(DeviceError::Link(LinkError::CallerNotAccepted(_))) => true,
            JobError::Store(StoreError { fault, .. }) => matches!(
                fault,
                StoreFault::Missing
                    | StoreFault::Folder
                    | StoreFault::TooLarge
                    | StoreFault::Crowded
                    | StoreFault::NoDevice
                    | StoreFault::NameTaken(_)
                    | StoreFault::NotText
                    | StoreFault::Source(_)
                    | StoreFault::IdTaken(_)
            ),
            _ => false,
        };
        if usage { Self::usage(error) } else { Self::failed(error) }
    }
}

macro_rules! from_job_error {
    ($($error:ty),+) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                JobError::from(error).into()
            }
        }
    )+};
}
from_job_error!(DeviceError, InputError, LinkError, StoreError);
