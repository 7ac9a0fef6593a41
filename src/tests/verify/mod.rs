//! Tests verification on simulated devices: verdicts, methods and protocols.

mod arithmetic;
mod methods;
mod paperwork;
mod properties;
mod protocols;
mod registry;
mod runs;
mod stand;
mod verdicts;
