//! Lists the devices that have data in the database.

use rusqlite::{Connection, params};

use super::database::{id_at, query, ron_at, to_column};
use super::{Result, Store, StoreFault};
use crate::device::{Device, DeviceKey, Identity};
use crate::profile::{Facts, Id};

pub(super) const SCHEMA: &str = "
    CREATE TABLE device (
        id INTEGER PRIMARY KEY,
        model TEXT NOT NULL,
        tag TEXT NOT NULL,
        identity TEXT NOT NULL,
        facts TEXT NOT NULL,
        UNIQUE (model, tag)
    );";

/// This is enough to resolve the profile and show the archives without a connection.
#[derive(Clone, Debug, PartialEq)]
pub struct StoredDevice {
    pub model: Id,
    pub identity: Identity,
    pub facts: Facts,
}

impl Store {
    pub fn devices(&self) -> Result<Vec<StoredDevice>> {
        self.query("SELECT model, identity, facts FROM device ORDER BY model, tag", [], |row| {
            Ok(StoredDevice { model: id_at(row, 0)?, identity: ron_at(row, 1)?, facts: ron_at(row, 2)? })
        })
    }

    /// Deletes its archives, history, backups and recordings. Verification protocols are never deleted.
    pub fn delete_device(&self, device: &DeviceKey) -> Result<()> {
        self.write(|db| delete_rows(db, "device", "model = ?1 AND tag = ?2", device))
    }
}

/// The schema itself says which rows depend on these, so that a new table cannot be forgotten.
fn delete_rows(db: &Connection, table: &str, condition: &str, device: &DeviceKey) -> Result<(), StoreFault> {
    let sql = r#"SELECT child.name, link."from" FROM sqlite_schema AS child, pragma_foreign_key_list(child.name) AS link
                 WHERE child.type = 'table' AND link."table" = ?1"#;
    let children: Vec<(String, String)> = query(db, sql, [table], |row| Ok((row.get(0)?, row.get(1)?)))?;
    for (child, column) in children {
        delete_rows(db, &child, &format!("{column} IN (SELECT id FROM {table} WHERE {condition})"), device)?;
    }
    db.execute(&format!("DELETE FROM {table} WHERE {condition}"), params![&*device.model, device.tag])?;
    Ok(())
}

/// Inserts or updates the device's row, and returns its id.
pub(super) fn upsert_device(db: &Connection, device: &Device) -> Result<i64, StoreFault> {
    let key = device.key();
    let mut upsert = db.prepare_cached(
        "INSERT INTO device (model, tag, identity, facts) VALUES (?1, ?2, ?3, ?4)
         ON CONFLICT DO UPDATE SET identity = ?3, facts = ?4 RETURNING id",
    )?;
    let row = params![&*key.model, key.tag, to_column(&device.identity)?, to_column(&device.profile.facts)?];
    Ok(upsert.query_row(row, |row| row.get(0))?)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use crate::store::DeviceLabel;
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
