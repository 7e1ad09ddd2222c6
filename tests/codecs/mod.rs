//! Codecs against byte vectors worked out from the formats, in both directions.

mod aodv;
mod clsf;
mod companion;
mod olsr;
mod rivals;

/// The bytes of hexadecimal digits, with any spaces between them.
fn hex(text: &str) -> Vec<u8> {
    let digits: String = text.split_whitespace().collect();
    (0..digits.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap())
        .collect()
}
