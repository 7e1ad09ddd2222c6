//! Text from a user or a file, made safe to show.

/// A user's text with its control characters spelled out, so that a terminal does not obey them.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().collect() } else { c.to_string() })
        .collect()
}
