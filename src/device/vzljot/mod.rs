//! Not written yet.

pub(super) struct Vzljot;

impl super::Driver for Vzljot {}

pub(super) struct UrsvV1;

impl super::Driver for UrsvV1 {}

pub(super) struct VzljotRt;

impl super::Driver for VzljotRt {}
