//! Stores the consumer that each meter's statement names. Each meter has its own, so that no statement shows another
//! site's contract.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::files::load_ron_if_present;
use super::{DataDir, Result, save_ron};
use crate::device::DeviceKey;

const VERSION: u32 = 1;

/// An empty member is printed as a line to fill in by hand.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq, Eq)]
#[serde(deny_unknown_fields, default)]
pub struct Consumer {
    pub name: String,
    pub address: String,
    pub contract: String,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct ConsumersFile {
    version: u32,
    consumers: BTreeMap<DeviceKey, Consumer>,
}

impl Consumer {
    /// The consumer is empty until it is first saved.
    pub fn load(data_dir: &DataDir, device: &DeviceKey) -> Result<Self> {
        Ok(load_all(data_dir)?.remove(device).unwrap_or_default())
    }

    /// A file that cannot be read, such as a newer release's, is left as it is.
    pub fn save(&self, data_dir: &DataDir, device: &DeviceKey) -> Result<()> {
        let mut consumers = load_all(data_dir)?;
        if consumers.insert(device.clone(), self.clone()).unwrap_or_default() == *self {
            return Ok(());
        }
        save_ron(&path(data_dir), &ConsumersFile { version: VERSION, consumers }, 2)
    }
}

fn load_all(data_dir: &DataDir) -> Result<BTreeMap<DeviceKey, Consumer>> {
    let file: Option<ConsumersFile> = load_ron_if_present(&path(data_dir), VERSION)?;
    Ok(file.map(|file| file.consumers).unwrap_or_default())
}

fn path(data_dir: &DataDir) -> PathBuf {
    data_dir.data().join("consumers.ron")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_format_opens_and_each_meter_keeps_its_own_consumer() {
        let folder = crate::tests::formats::folder_with(&[("consumers-1.ron", "consumers.ron")]);
        let data_dir = DataDir::at(folder.path());
        let [known, other] = ["170523", "170524"].map(|tag| DeviceKey { model: "adi".into(), tag: tag.into() });
        assert_eq!(Consumer::load(&data_dir, &other).unwrap(), Consumer::default());
        Consumer { contract: "7".into(), ..Consumer::default() }.save(&data_dir, &other).unwrap();
        assert_eq!(Consumer::load(&data_dir, &other).unwrap().contract, "7");
        assert_eq!(Consumer::load(&data_dir, &known).unwrap().contract, "№ 114-Т");
    }
}
