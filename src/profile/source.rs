//! Parses versioned RON text, which is the form of profiles and of every file that users keep.

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::{Id, SyntaxError, ValidationError};

/// A real profile nests about 12 levels deep.
pub const MAX_NESTING: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SourceError {
    #[error("line {line}: {reason:?}")]
    Syntax { line: usize, reason: SyntaxError },
    #[error("line {line}: nested deeper than {MAX_NESTING}")]
    TooDeep { line: usize },
    #[error("format version {found} is newer than {known}")]
    Newer { found: u32, known: u32 },
    #[error("line {line:?}: {id}: {:?}", .reason)]
    Invalid { line: Option<usize>, id: Id, reason: ValidationError },
}

/// In all our files, an optional value may stand without `Some`.
pub fn ron_options() -> ron::Options {
    ron::Options::default().with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME)
}

/// Reads a struct with a `version` member. A newer version is reported as newer, even if the rest would not parse.
pub fn parse_versioned<T: DeserializeOwned>(text: &str, known: u32) -> Result<T, SourceError> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }

    check_nesting(text)?;
    let options = ron_options();
    let syntax =
        |error: ron::error::SpannedError| SourceError::Syntax { line: error.span.end.line, reason: error.code.into() };
    let parsed = options.from_str(text);
    // Our own files give the version first, which saves parsing a large one twice.
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with("//") && *line != "(");
    let stated = first.and_then(|line| line.strip_prefix("version:")?.trim_end_matches(',').trim().parse().ok());
    match stated.map_or_else(|| options.from_str(text).map(|file: Versioned| file.version), Ok) {
        Ok(found) if found > known => Err(SourceError::Newer { found, known }),
        Ok(_) => parsed.map_err(syntax),
        Err(error) => Err(syntax(parsed.err().unwrap_or(error))),
    }
}

/// RON looks ahead through each bracket, so a hostile file would take long to reach RON's own depth limit.
fn check_nesting(text: &str) -> Result<(), SourceError> {
    let mut depth = 0usize;
    let mut quoted = false;
    for (index, line) in text.lines().enumerate() {
        let mut bytes = line.bytes().peekable();
        while let Some(byte) = bytes.next() {
            match byte {
                b'\\' if quoted => _ = bytes.next(),
                b'"' => quoted = !quoted,
                _ if quoted => {}
                b'/' if bytes.peek() == Some(&b'/') => break,
                b'(' | b'[' | b'{' if depth == MAX_NESTING => return Err(SourceError::TooDeep { line: index + 1 }),
                b'(' | b'[' | b'{' => depth += 1,
                b')' | b']' | b'}' => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
    }
    Ok(())
}
