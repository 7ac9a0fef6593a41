//! Makes sure that the two parts of a value, which came in different replies, belong together.

use crate::device::{Result, Session};
use crate::profile::{Absence, Block, LinkedParts, Param, RegisterImage};

/// A value whose steady part changes this number of times in a row is reported as absent.
const MAX_ROUNDS: usize = 4;

/// Holds the cells of both parts as they stood at one moment, or the reason why there are none.
pub(super) type Confirmed = std::result::Result<RegisterImage, Absence>;

/// Returns the index of the reply from which the image has this part.
fn last_reply(replies: &[Block], part: &Param) -> Option<usize> {
    replies.iter().rposition(|block| block.touches(part))
}

/// Returns whether both parts were read, but not in one reply.
pub(super) fn came_separately(parts: &LinkedParts, replies: &[Block]) -> bool {
    let steady = last_reply(replies, &parts.steady);
    let moving = last_reply(replies, &parts.moving);
    steady.is_some() && moving.is_some() && steady != moving
}

impl Session<'_> {
    /// Reads the steady parts again after the moving parts, until each is the same before and after.
    /// `first` and `replies` are the first reading of all parts. The results are in the order of `values`.
    pub(super) fn confirm_linked(
        &mut self,
        values: &[&LinkedParts],
        first: &RegisterImage,
        replies: &[Block],
    ) -> Result<Vec<Confirmed>> {
        if values.is_empty() {
            return Ok(Vec::new());
        }
        let mut results: Vec<Confirmed> = vec![Err(Absence::Unsteady); values.len()];
        let mut pending: Vec<usize> = (0..values.len()).collect();
        let mut before = first.clone();
        let mut in_order =
            values.iter().all(|parts| last_reply(replies, &parts.steady) < last_reply(replies, &parts.moving));
        for _ in 0..MAX_ROUNDS {
            let moving: Vec<&Param> = pending.iter().map(|index| &values[*index].moving).collect();
            let steady: Vec<&Param> = pending.iter().map(|index| &values[*index].steady).collect();
            let between = if in_order { first.clone() } else { self.read_planned(&moving)?.image };
            let after = self.read_planned(&steady)?.image;
            pending.retain(|index| {
                let LinkedParts { steady, moving } = values[*index];
                let Some((steady_cells, moving_cells)) = after.cells(steady).zip(between.cells(moving)) else {
                    results[*index] = Err(Absence::NotRead);
                    return false;
                };
                if before.cells(steady).as_ref() != Some(&steady_cells) {
                    return true;
                }
                let mut image = RegisterImage::default();
                image.put_cells(steady, &steady_cells);
                image.put_cells(moving, &moving_cells);
                results[*index] = Ok(image);
                false
            });
            if pending.is_empty() {
                break;
            }
            before = after;
            in_order = false;
        }
        Ok(results)
    }
}
