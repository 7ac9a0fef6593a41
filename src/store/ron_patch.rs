//! Changes single values in the text of a RON file, so that its comments and its layout stay as they were typed.

use std::ops::Range;

/// A token is a piece of the text that is neither a comment nor white space.
struct RonToken {
    at: Range<usize>,
    /// Counts the brackets around the token. A bracket is not inside itself.
    depth: usize,
}

/// Sets the member or the map entry at this path of keys, adding it if only the last key is missing.
///
/// A key is given as it is written: a member's name is bare, and a map's key has its quotation marks.
pub(super) fn set(text: &str, path: &[&str], value: &str) -> Option<String> {
    let tokens = scan(text).0;
    let spelling = |index: usize| Some(&text[tokens.get(index)?.at.clone()]);
    let mut opening = (0..tokens.len()).find(|index| tokens[*index].depth == 0 && spelling(*index) == Some("("))?;
    for (step, key) in path.iter().enumerate() {
        let depth = step + 1;
        let is_last = depth == path.len();
        let closing = (opening + 1..tokens.len()).find(|index| tokens[*index].depth < depth)?;
        let own = |index: usize, wanted: &str| tokens[index].depth == depth && spelling(index) == Some(wanted);
        let Some(found) = (opening + 1..closing).find(|index| own(*index, key) && own(index + 1, ":")) else {
            let (before, after) = text.split_at(tokens[opening].at.end);
            return is_last.then(|| format!("{before}\n{}{key}: {value},{after}", "    ".repeat(depth)));
        };
        opening = found + 2;
        if is_last {
            let end = (opening..closing).find(|index| own(*index, ",")).unwrap_or(closing);
            let old = tokens.get(opening)?.at.start..tokens[end - 1].at.end;
            let inner: String = comments(text.get(old.clone())?).iter().map(|comment| format!("{comment}\n")).collect();
            return Some(format!("{}{inner}{value}{}", &text[..old.start], &text[old.end..]));
        }
    }
    None
}

pub(super) fn comments(text: &str) -> Vec<&str> {
    scan(text).1
}

/// Splits the text into its tokens and its comments.
fn scan(text: &str) -> (Vec<RonToken>, Vec<&str>) {
    let mut tokens = Vec::new();
    let mut comments = Vec::new();
    let mut depth = 0usize;
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        if let Some(len) = comment_len(rest) {
            comments.push(&rest[..len]);
            start += len;
            continue;
        }
        let word_len = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        let len = string_len(rest).unwrap_or(word_len.max(first.len_utf8()));
        if matches!(first, ')' | ']' | '}') {
            depth = depth.saturating_sub(1);
        }
        if !first.is_whitespace() {
            tokens.push(RonToken { at: start..start + len, depth });
        }
        if matches!(first, '(' | '[' | '{') {
            depth += 1;
        }
        start += len;
    }
    (tokens, comments)
}

/// Returns the length of the comment that the text begins with. Block comments nest.
fn comment_len(text: &str) -> Option<usize> {
    if text.starts_with("//") {
        return Some(text.find('\n').unwrap_or(text.len()));
    }
    text.strip_prefix("/*")?;
    let mut open = 0;
    let mut at = 0;
    loop {
        match text.as_bytes().get(at..at + 2) {
            None => return Some(text.len()),
            Some(b"/*") => open += 1,
            Some(b"*/") => open -= 1,
            Some(_) => {
                at += 1;
                continue;
            }
        }
        at += 2;
        if open == 0 {
            return Some(at);
        }
    }
}

/// Returns the length of the plain or raw string that the text begins with.
fn string_len(text: &str) -> Option<usize> {
    if let Some(raw) = text.strip_prefix('r') {
        let hashes = raw.len() - raw.trim_start_matches('#').len();
        let body = raw[hashes..].strip_prefix('"')?;
        let end = format!("\"{}", "#".repeat(hashes));
        return Some(text.len() - body.len() + body.find(&end)? + end.len());
    }
    let mut escaped = false;
    for (at, c) in text.strip_prefix('"')?.char_indices() {
        if c == '"' && !escaped {
            return Some(at + 2);
        }
        escaped = c == '\\' && !escaped;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = r##"// note: "a"
        (note: r#"x", // y"#, values: { /* "a": /* 1 */ Int(1), */ "a": Text("\", }"), // agreed
        "b": Int(2) })"##;

    #[test]
    fn only_the_value_changes_whatever_comments_and_strings_hold() {
        assert_eq!(set(TEXT, &["note"], "\"z\"").unwrap(), TEXT.replace(r##"r#"x", // y"#"##, "\"z\""));
        assert_eq!(set(TEXT, &["values", "\"a\""], "Int(7)").unwrap(), TEXT.replace(r#"Text("\", }")"#, "Int(7)"));
        assert_eq!(set(TEXT, &["values", "\"b\""], "Int(7)").unwrap(), TEXT.replace("Int(2)", "Int(7)"));
        assert_eq!(
            set(TEXT, &["values", "\"c\""], "Int(7)").unwrap(),
            TEXT.replace("{ /*", "{\n        \"c\": Int(7), /*")
        );
        assert_eq!(set(TEXT, &["facts", "\"c\""], "1"), None);
        assert_eq!(comments(TEXT).len(), 3);
    }
}
