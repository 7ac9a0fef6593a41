//! Not written yet.

pub(super) struct Ast;

impl super::Driver for Ast {}
