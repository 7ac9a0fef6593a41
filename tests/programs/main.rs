//! Tests of the built programs. They are one binary, since each would link the whole library again.

mod archives;
mod ast;
mod basics;
mod devices;
mod faults;
mod generic;
mod links;
mod measure;
mod scan;
mod service;
mod statements;
mod support;
mod tv7;
mod verify;
