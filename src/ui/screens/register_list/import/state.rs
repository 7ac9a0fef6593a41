//! Holds the list that is open in the mapping dialog.

use crate::job::register_list::{
    BadRegister, CellPosition, ColumnRole, ImportFault, Interpretation, ListFile, Mapping, RememberedMappings, join,
};
use crate::profile::RegisterList;

pub struct OpenList {
    pub file: ListFile,
    pub sheet: usize,
    /// The controls change this, and [`Self::refresh`] then brings the rest up to date.
    pub mapping: Mapping,
    /// `result` was made with this mapping.
    applied: Mapping,
    pub result: Interpretation,
    pub fault: Option<ImportFault>,
    /// `device_list` is the device's own list, and `joined` is that list with this one appended. `joined` is `None`
    /// while the device's list is empty.
    device_list: RegisterList,
    pub joined: Option<Result<RegisterList, BadRegister>>,
    remembered: RememberedMappings,
    pub is_remembered: bool,
    pub header_rows_text: String,
    pub only_bad_rows: bool,
    /// The columns that matter most come first, so that they are in view. They do not move when a role is changed.
    pub column_order: Vec<usize>,
    /// This is the cell that is being edited, and its text so far.
    pub editing: Option<(CellPosition, String)>,
}

impl OpenList {
    pub fn new(file: ListFile, remembered: RememberedMappings, device_list: RegisterList) -> Self {
        let sheet = file.likely_sheets().first().copied().unwrap_or(0);
        let mut list = Self {
            result: file.interpret(sheet, &Mapping::default()),
            file,
            sheet,
            mapping: Mapping::default(),
            applied: Mapping::default(),
            fault: None,
            device_list,
            joined: None,
            remembered,
            is_remembered: false,
            header_rows_text: String::new(),
            only_bad_rows: false,
            column_order: Vec::new(),
            editing: None,
        };
        list.show_sheet(sheet);
        list
    }

    pub fn show_sheet(&mut self, sheet: usize) {
        self.sheet = sheet;
        let remembered = self.remembered.find(|rows| self.file.header(sheet, rows));
        self.is_remembered = remembered.is_some();
        self.start_with(remembered.unwrap_or_default());
    }

    pub fn guess_again(&mut self) {
        self.is_remembered = false;
        self.start_with(Mapping::default());
    }

    fn start_with(&mut self, mapping: Mapping) {
        self.mapping = mapping;
        self.editing = None;
        self.interpret();
        self.header_rows_text = self.result.header.last_row.to_string();
        let place = |column: &usize| {
            let role = self.result.columns.role_of(*column);
            (role != Some(ColumnRole::Name), role.is_none(), role)
        };
        let mut order: Vec<usize> = (0..self.result.width).collect();
        order.sort_by_key(place);
        self.column_order = order;
    }

    /// Returns whether the mapping has changed.
    pub fn refresh(&mut self) -> bool {
        let changed = self.mapping != self.applied;
        if changed {
            self.interpret();
        }
        changed
    }

    fn interpret(&mut self) {
        self.result = self.file.interpret(self.sheet, &self.mapping);
        self.applied = self.mapping.clone();
        self.fault = self.result.fault(false);
        let can_join = self.fault.is_none() && !self.device_list.is_empty();
        self.joined = can_join.then(|| join(&self.device_list, &self.result.registers()));
        self.only_bad_rows &= self.result.bad_rows().next().is_some() || self.editing.is_some();
    }
}
