//! Plans the fewest reads that cover a set of parameters.

use std::collections::BTreeSet;

use super::param::Span;
use super::{Param, Profile};
use crate::modbus::Table;

/// One request reads this range of registers or bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    pub table: Table,
    pub address: u16,
    pub count: u16,
}

/// One device needs a new read to begin at each of these addresses.
pub type ReadBoundaries = BTreeSet<(Table, u32)>;

impl Block {
    /// Returns the smallest block that holds all of these parameters of one table.
    pub fn around(params: &[&Param]) -> Option<Self> {
        let start = params.iter().map(|param| param.address).min()?;
        let end = params.iter().map(|param| param.span().end).max()?;
        Some(Self { table: params.first()?.table, address: start, count: (end - u32::from(start)) as u16 })
    }

    pub fn end(&self) -> u32 {
        u32::from(self.address) + u32::from(self.count)
    }

    pub fn touches(&self, param: &Param) -> bool {
        let overlaps = |span: Span| span.start < self.end() && u32::from(self.address) < span.end;
        param.table == self.table && (overlaps(param.span()) || param.fraction_span().is_some_and(overlaps))
    }
}

/// Sorts the readable parameters into runs. Each run is one read, which splits no value and spans no hole or boundary.
/// A distant fraction or an exponent is not covered: pass [`Param::linked_parts`] for those.
pub fn plan<'a>(
    profile: &Profile,
    params: impl IntoIterator<Item = &'a Param>,
    max_cells: u16,
    boundaries: &ReadBoundaries,
) -> Vec<Vec<&'a Param>> {
    let mut params: Vec<&Param> = params.into_iter().filter(|param| param.readable()).collect();
    params.sort_by_key(|param| (param.table, param.address));
    let mut runs: Vec<Vec<&Param>> = Vec::new();
    let mut end = 0;
    for param in params {
        let span = param.span();
        let joins = |first: &Param| {
            let start = u32::from(first.address);
            first.table == param.table
                && span.end.max(end) - start <= u32::from(max_cells)
                && first.apart == param.apart
                && (profile.spec.line.merge_reads || start == span.start)
                && (end..span.start).all(|cell| may_span(profile, param, cell))
                && (start == span.start
                    || boundaries.range((param.table, start + 1)..=(param.table, span.start)).next().is_none())
        };
        match runs.last_mut() {
            Some(run) if joins(run[0]) => {
                run.push(param);
                end = end.max(span.end);
            }
            _ => {
                runs.push(vec![param]);
                end = span.end;
            }
        }
    }
    runs
}

/// Returns whether a read of this parameter may include a cell that nobody asked for.
fn may_span(profile: &Profile, param: &Param, cell: u32) -> bool {
    let cell = (param.table, cell);
    let mapped = profile.mapped.contains(&cell);
    (mapped || profile.reserved.contains(&cell)) && (!mapped || profile.apart_cells.get(&cell).copied() == param.apart)
}
