//! Shortens the user's own text for a message.

/// A cell or a list in a message is cut to this number of characters.
const MAX_QUOTE_CHARS: usize = 120;

pub(super) fn short(text: &str) -> String {
    match text.char_indices().nth(MAX_QUOTE_CHARS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
