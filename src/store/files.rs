//! Reads text files in the encodings that editors use, and replaces files atomically.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::time::Duration;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1251};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{MAX_FILE_BYTES, Result, StoreFault};
use crate::profile::{parse_versioned, ron_options};

/// An antivirus or an indexer holds a file for a moment, so a replacement is tried for two seconds.
const REPLACE_TRIES: u32 = 20;
const REPLACE_PAUSE: Duration = Duration::from_millis(100);

/// Reads UTF-8, UTF-16 or Windows-1251, with any line ends.
pub fn read_text(path: &Path) -> Result<String> {
    let read = || {
        let bytes = read_at_most(path, MAX_FILE_BYTES + 1)?;
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(StoreFault::TooLarge);
        }
        decode_text(&bytes).ok_or(StoreFault::NotText)
    };
    read().map_err(|fault| fault.at(path))
}

pub fn read_at_most(path: &Path, max_bytes: u64) -> Result<Vec<u8>, StoreFault> {
    let mut bytes = Vec::new();
    File::open(path)?.take(max_bytes).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn decode_text(bytes: &[u8]) -> Option<String> {
    let zeros_from = |first: usize| bytes.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count();
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| match (zeros_from(0), zeros_from(1)) {
        (0, 0) | (0, 1) | (1, 0) => (if is_mostly_utf8(bytes) { UTF_8 } else { WINDOWS_1251 }, 0),
        (even, odd) => (if odd > even { UTF_16LE } else { UTF_16BE }, 0),
    });
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..])?;
    (!text.contains('\0')).then(|| text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}

/// A UTF-8 file with one bad byte must be refused, and not misread as Windows-1251.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let letters = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    letters >= 2 * bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum::<usize>()
}

/// Until `write` has finished and the bytes are on the disk, an older file stays as it was.
pub fn replace_file(path: &Path, write: impl FnOnce(&mut (dyn Write + Send)) -> Result<(), StoreFault>) -> Result<()> {
    let replace = || {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // The file gets the usual permissions, since those of a temporary file would shut other users out.
        let draft = tempfile::Builder::new().prefix(".meterbench-").make_in(folder, |path| File::create_new(path))?;
        let mut out = BufWriter::new(draft.as_file());
        write(&mut out)?;
        out.flush()?;
        drop(out);
        draft.as_file().sync_all()?;
        let draft = draft.into_temp_path();
        retry_while_in_use(REPLACE_PAUSE, || rename_over(&draft, path))?;
        // The new name must survive a power failure too. Windows cannot open a folder, and journals the change itself.
        if let Ok(folder) = File::open(folder) {
            _ = folder.sync_all();
        }
        Ok(())
    };
    replace().map_err(|fault: StoreFault| fault.at(path))
}

fn rename_over(draft: &Path, path: &Path) -> Result<(), StoreFault> {
    fs::rename(draft, path).map_err(|error| {
        // Windows says only "access denied" for a file that is open elsewhere. The folder is writable, since the draft
        // is in it.
        let writable = fs::metadata(path).is_ok_and(|old| old.is_file() && !old.permissions().readonly());
        match StoreFault::from(error) {
            StoreFault::Forbidden if cfg!(windows) && writable => StoreFault::InUse,
            fault => fault,
        }
    })
}

fn retry_while_in_use(pause: Duration, mut work: impl FnMut() -> Result<(), StoreFault>) -> Result<(), StoreFault> {
    for _ in 1..REPLACE_TRIES {
        match work() {
            Err(StoreFault::InUse) => std::thread::sleep(pause),
            done => return done,
        }
    }
    work()
}

/// Each write goes into the file whole or not at all, since half a row on a full disk would read as a wrong number.
pub struct GrowingFile {
    file: File,
    len: u64,
}

impl GrowingFile {
    pub fn create(path: &Path) -> io::Result<Self> {
        Ok(Self { file: File::create(path)?, len: 0 })
    }
}

impl Write for GrowingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Err(error) = self.file.write_all(bytes) {
            _ = self.file.set_len(self.len).and_then(|()| self.file.seek(SeekFrom::Start(self.len)));
            return Err(error);
        }
        self.len += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Loads a struct whose first member is `version`. `known` is the newest version that this release reads.
pub fn load_ron<T: DeserializeOwned>(path: &Path, known: u32) -> Result<T> {
    parse_versioned(&read_text(path)?, known).map_err(|error| StoreFault::from(error).at(path))
}

pub fn load_ron_if_present<T: DeserializeOwned>(path: &Path, known: u32) -> Result<Option<T>> {
    match load_ron(path, known) {
        Err(error) if error.fault == StoreFault::Missing => Ok(None),
        loaded => loaded.map(Some),
    }
}

/// Lists nested deeper than `depth` stay on one line.
pub fn save_ron(path: &Path, value: &impl Serialize, depth: usize) -> Result<()> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder).map_err(|error| StoreFault::from(error).at(folder))?;
    }
    replace_file(path, |out| {
        let text = ron_options().to_string_pretty(value, ron::ser::PrettyConfig::new().depth_limit(depth));
        let text = text.map_err(|error| StoreFault::Other(error.to_string()))? + "\n";
        // A file above the limit could not be opened again, so it is not saved.
        if text.len() as u64 > MAX_FILE_BYTES { Err(StoreFault::TooLarge) } else { Ok(out.write_all(text.as_bytes())?) }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn notepads_encodings_read_the_same() {
        let text = "(note: \"Узел №1\")\n";
        let saved = "(note: \"Узел №1\")\r\n";
        let utf16 = |bytes: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        let forms = [
            [b"\xEF\xBB\xBF", saved.as_bytes()].concat(),
            [vec![0xFF, 0xFE], utf16(u16::to_le_bytes)].concat(),
            utf16(u16::to_be_bytes),
            WINDOWS_1251.encode(saved).0.into_owned(),
        ];
        for bytes in forms {
            assert_eq!(decode_text(&bytes).as_deref(), Some(text));
        }
    }

    #[test]
    fn a_file_that_another_program_holds_is_tried_again_and_then_named_as_in_use() {
        let mut tries = [Err(StoreFault::InUse), Err(StoreFault::InUse), Ok(())].into_iter();
        assert_eq!(retry_while_in_use(Duration::ZERO, || tries.next().unwrap()), Ok(()));
        assert_eq!(retry_while_in_use(Duration::ZERO, || Err(StoreFault::InUse)), Err(StoreFault::InUse));
    }

    #[test]
    fn a_failed_save_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept.ron");
        fs::write(&path, "old").unwrap();
        let failed = replace_file(&path, |out| {
            out.write_all(b"half")?;
            Err(StoreFault::DiskFull)
        });
        assert_eq!(failed.unwrap_err().fault, StoreFault::DiskFull);
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
