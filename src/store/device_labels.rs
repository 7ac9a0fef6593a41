//! Stores the user's own names and sites of devices, and deletes all that is stored of a device.

use std::collections::BTreeMap;

use chrono::NaiveDateTime;
use rusqlite::{Connection, params};

use super::database::{Store, time_from};
use super::error::{Fault, Result};
use crate::device::DeviceKey;

pub(super) const SCHEMA: &str = "
    CREATE TABLE device_label (
        device INTEGER PRIMARY KEY REFERENCES device,
        name TEXT NOT NULL,
        site TEXT NOT NULL
    );";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DeviceLabel {
    pub name: String,
    pub site: String,
}

fn key_of(row: &rusqlite::Row) -> Result<DeviceKey, Fault> {
    Ok(DeviceKey { model: row.get::<_, String>(0)?.as_str().into(), tag: row.get(1)? })
}

impl Store {
    pub fn device_labels(&self) -> Result<BTreeMap<DeviceKey, DeviceLabel>> {
        self.read(|db| {
            let mut query = db.prepare("SELECT model, tag, name, site FROM device_label JOIN device ON id = device")?;
            let entry = |row: &rusqlite::Row| Ok((key_of(row)?, DeviceLabel { name: row.get(2)?, site: row.get(3)? }));
            query.query_and_then([], entry)?.collect()
        })
    }

    /// It does nothing for a device of which nothing is stored.
    pub fn set_device_label(&self, device: &DeviceKey, label: &DeviceLabel) -> Result<()> {
        let sql = "INSERT OR REPLACE INTO device_label SELECT id, ?3, ?4 FROM device WHERE model = ?1 AND tag = ?2";
        self.write(|db| Ok(db.execute(sql, params![&*device.model, device.tag, label.name, label.site]).map(drop)?))
    }

    /// Returns the latest time of any stored record of each device, in the archives that `counts` accepts.
    pub fn newest_record_times(
        &self,
        counts: impl Fn(&DeviceKey, &str) -> bool,
    ) -> Result<BTreeMap<DeviceKey, NaiveDateTime>> {
        self.read(|db| {
            let mut query = db.prepare(
                "SELECT model, tag, name, (SELECT max(time) FROM record WHERE record.archive = archive.id)
                 FROM archive JOIN device ON device.id = archive.device",
            )?;
            let mut newest = BTreeMap::new();
            let mut rows = query.query([])?;
            while let Some(row) = rows.next()? {
                let key = key_of(row)?;
                if let Some(time) = row.get::<_, Option<i64>>(3)?.map(time_from)
                    && counts(&key, &row.get::<_, String>(2)?)
                {
                    let known = newest.entry(key).or_insert(time);
                    *known = time.max(*known);
                }
            }
            Ok(newest)
        })
    }

    /// Deletes its archives, history, backups and recordings. Verification protocols are never deleted.
    pub fn delete_device(&self, device: &DeviceKey) -> Result<()> {
        self.write(|db| delete_rows(db, "device", "model = ?1 AND tag = ?2", device))
    }
}

/// The schema itself says which rows depend on these, so that a new table cannot be forgotten.
fn delete_rows(db: &Connection, table: &str, condition: &str, device: &DeviceKey) -> Result<(), Fault> {
    let mut query = db.prepare(
        r#"SELECT child.name, link."from" FROM sqlite_schema AS child, pragma_foreign_key_list(child.name) AS link
           WHERE child.type = 'table' AND link."table" = ?1"#,
    )?;
    let children: Vec<(String, String)> =
        query.query_map([table], |row| Ok((row.get(0)?, row.get(1)?)))?.collect::<Result<_, _>>()?;
    for (child, column) in children {
        delete_rows(db, &child, &format!("{column} IN (SELECT id FROM {table} WHERE {condition})"), device)?;
    }
    db.execute(&format!("DELETE FROM {table} WHERE {condition}"), params![&*device.model, device.tag])?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::Rig;

    #[test]
    fn deleting_a_device_leaves_its_neighbour_whole() {
        let mut rig = Rig::connected("adi", "2025-03-14 00:00:00");
        rig.download("hourly");
        rig.write(&[("report_hour", "7")]).unwrap();
        let key = rig.device().key();
        let mut other = Rig::connected("sipu", "2025-03-14 00:00:00");
        other.store = rig.store.clone();
        other.download("hourly");
        let label = DeviceLabel { name: "Inlet'); --".into(), site: "School".into() };
        rig.store.set_device_label(&key, &label).unwrap();
        assert_eq!(rig.store.device_labels().unwrap(), BTreeMap::from([(key.clone(), label)]));

        rig.store.delete_device(&key).unwrap();
        let left: Vec<_> = rig.store.newest_record_times(|_, _| true).unwrap().into_keys().collect();
        assert_eq!(left, [other.device().key()]);
        assert_eq!(rig.store.devices().unwrap().len(), 1);
        assert!(rig.store.backups(Some(&key)).unwrap().is_empty());
    }
}
