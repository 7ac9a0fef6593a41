//! Not written yet.

pub(super) fn simulate(memory: super::Memory, _since: chrono::NaiveDateTime) -> Box<dyn super::Simulated> {
    Box::new(memory)
}
