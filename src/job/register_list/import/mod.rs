//! Imports a register list in the forms that people use. A file gives sheets, and a sheet with a mapping gives
//! registers.

mod across_rows;
mod address_cell;
mod answers;
mod build;
mod columns;
mod conventions;
mod delimited;
mod file;
mod findings;
mod first_release;
mod header;
mod headings;
mod interpret;
mod mapping;
mod parsed_row;
mod remembered;
mod scale_cell;
mod sheet;
#[cfg(test)]
mod tests;
mod type_cell;
mod word_cells;
mod word_meaning;
mod workbook;
mod workbook_limits;

pub use across_rows::RowResult;
pub use answers::{MappingChoice, word_option};
pub use file::ListFile;
pub use findings::{
    Ambiguity, AmbiguityKind, BadRow, ColumnName, ImportError, ImportFault, ImportRemark, RowSkipReason,
};
pub use header::ListHeader;
pub use interpret::{Interpretation, InterpretedRow};
pub use mapping::{AddressForm, CellPosition, ColumnRole, LengthUnit, Mapping, ScaleMeaning, option_word};
pub use remembered::RememberedMappings;
pub use sheet::{ListRow, MAX_COLUMNS, MAX_ROWS, column_letters, column_of_letters};
pub use word_meaning::{usual_meanings, usual_word};
pub use workbook_limits::{MAX_CELLS, MAX_UNPACKED_BYTES, MAX_WORKBOOK_BYTES};
