//! A user's register list and its import, in words.

use super::{Localize, Localizer, tr};
use crate::job::register_list::{
    BadRegister, BadRow, ImportError, ImportFault, Imported, NUMBER_TYPES, RegisterLocation, type_word,
};

/// A cell or a list in a message is cut to this many characters.
const LONGEST_QUOTE: usize = 120;

fn short(text: &str) -> String {
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

impl Localize for RegisterLocation {
    fn tell(&self, t: Localizer) -> String {
        tr!(t, "generic-place", table = self.table.tell(t), address = t.wire_address(self.address))
    }
}

impl Localize for BadRegister {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::NoName => t.get("generic-no-name"),
            Self::Address(typed) if typed.is_empty() => t.get("generic-no-address"),
            Self::Address(typed) => tr!(t, "generic-bad-address", typed = short(typed)),
            Self::ReferenceZero(typed) => tr!(t, "generic-reference-zero", typed = typed.as_str()),
            Self::Scale(typed) => tr!(t, "generic-bad-scale", typed = short(typed)),
            Self::Overlaps(name) => tr!(t, "generic-overlaps", name = short(name)),
            Self::Flawed(flaw) => tr!(t, "generic-flawed", flaw = flaw.tell(t)),
        }
    }
}

impl Localize for BadRow {
    fn tell(&self, t: Localizer) -> String {
        match self {
            Self::UnclosedQuote => t.get("import-unclosed-quote"),
            Self::ExtraCell(cell) => tr!(t, "import-extra-cell", cell = short(cell)),
            Self::Table(cell) => tr!(t, "import-bad-table", cell = short(cell)),
            Self::Kind(cell) => {
                tr!(t, "import-bad-type", cell = short(cell), known = NUMBER_TYPES.map(type_word).join(", "))
            }
            Self::Order(cell) => tr!(t, "import-bad-order", cell = short(cell)),
            Self::Access(cell) => tr!(t, "import-bad-access", cell = short(cell)),
            Self::AmbiguousScale(cell) => tr!(t, "import-ambiguous-scale", cell = short(cell)),
            Self::Register(why) => why.tell(t),
        }
    }
}

impl Localize for ImportError {
    fn tell(&self, t: Localizer) -> String {
        let what = match &self.fault {
            ImportFault::File(fault) => fault.tell(t),
            ImportFault::NoHeader => t.get("import-no-header"),
            ImportFault::NoRows => t.get("import-no-rows"),
            ImportFault::Row(row, why) => tr!(t, "import-row", row = row.to_string(), why = why.tell(t)),
        };
        format!("{}: {what}", self.path.display())
    }
}

impl Localizer {
    /// `107 (0x006B)`.
    pub fn wire_address(self, address: u16) -> String {
        format!("{address} (0x{address:04X})")
    }

    /// What an import has left out.
    pub fn import_remarks(self, imported: &Imported) -> Vec<String> {
        let t = self;
        let rows: Vec<String> = imported.skipped_rows.iter().map(usize::to_string).collect();
        let lists = [("import-unused-columns", &imported.unused_columns), ("import-skipped-rows", &rows)];
        let filled = lists.into_iter().filter(|(_, list)| !list.is_empty());
        filled.map(|(key, list)| tr!(t, key, list = short(&list.join(", ")))).collect()
    }
}
