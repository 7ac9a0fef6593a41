//! Not written yet.

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: &super::Console, _: &Args) -> super::Result {
    Err(crate::device::DeviceError::Unsupported.into())
}
