//! Tests the built programs. The tests are one binary, since each binary would link the whole library again.

#![allow(clippy::unwrap_used, reason = "a test's helper fails the test")]

mod archives;
mod ast;
mod basics;
mod devices;
mod faults;
mod links;
mod measure;
mod register_lists;
mod scan;
mod service;
mod statements;
mod support;
mod tv7;
mod verify;
