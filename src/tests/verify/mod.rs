//! Verification: verdicts and methods on simulated devices, and what is made of a protocol.

mod arithmetic;
mod methods;
mod paperwork;
mod properties;
mod protocols;
mod registry;
mod runs;
mod stand;
mod verdicts;
