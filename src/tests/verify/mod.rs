//! Verification: the arithmetic, the run on simulated devices, and what is made of a protocol.

mod arithmetic;
mod protocols;
mod runs;
mod stand;
