//! The window saves mappings, so that the next list of the same shape needs no questions.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::header::ListHeader;
use super::mapping::Mapping;
use crate::store::{DataDir, Result, load_ron_if_present, save_ron};

const VERSION: u32 = 1;
const MAX_MAPPINGS: usize = 100;

#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
pub struct RememberedMappings {
    version: u32,
    /// The latest comes first.
    lists: Vec<RememberedMapping>,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(deny_unknown_fields)]
struct RememberedMapping {
    shape: Vec<String>,
    /// This is the last row of the header, if the user had to give it.
    header_rows: Option<usize>,
    mapping: Mapping,
}

fn path(folder: &DataDir) -> PathBuf {
    folder.root().join("list-mappings.ron")
}

impl RememberedMappings {
    pub fn load(folder: &DataDir) -> Result<Self> {
        Ok(load_ron_if_present(&path(folder), VERSION)?.unwrap_or_default())
    }

    /// `header` finds the list's header, given what the user has said about its rows.
    pub fn find(&self, header: impl Fn(Option<usize>) -> ListHeader) -> Option<Mapping> {
        let guessed = header(None).shape();
        let shape_for =
            |list: &RememberedMapping| list.header_rows.map_or(guessed.clone(), |rows| header(Some(rows)).shape());
        let list = self.lists.iter().find(|list| shape_for(list).as_ref() == Some(&list.shape))?;
        Some(Mapping { header_rows: list.header_rows, ..list.mapping.clone() })
    }

    /// A file that cannot be read, such as a newer release's, is left as it is.
    pub fn remember(folder: &DataDir, shape: Vec<String>, mapping: &Mapping) -> Result<()> {
        let mut lists = Self::load(folder)?.lists;
        lists.retain(|list| list.shape != shape);
        let lasting =
            Mapping { skip_bad_rows: false, skipped_rows: [].into(), edited_cells: [].into(), ..mapping.clone() };
        if !lasting.is_default() {
            lists.insert(0, RememberedMapping { shape, header_rows: mapping.header_rows, mapping: lasting });
        }
        lists.truncate(MAX_MAPPINGS);
        save_ron(&path(folder), &Self { version: VERSION, lists }, 4)
    }
}
