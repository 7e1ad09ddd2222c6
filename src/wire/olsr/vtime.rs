use crate::types::Time;

/// A sixteenth of the RFC's constant C, which is itself 1/16 s.
const UNIT_NANOS: i64 = 3_906_250;

/// The span that a Vtime or Htime byte stands for (RFC 3626, 18.3).
pub fn decode_time(byte: u8) -> Time {
    Time::from_nanos((UNIT_NANOS * (16 + i64::from(byte >> 4))) << (byte & 0x0F))
}

/// The byte of the shortest span that is at least `span`, within 0.0625 s to 3968 s.
pub fn encode_time(span: Time) -> u8 {
    let nanos = span.clamp(decode_time(0x00), decode_time(0xFF)).as_nanos() as u64;
    let exponent = (nanos / (16 * UNIT_NANOS as u64)).ilog2() as u8;
    match nanos.div_ceil((UNIT_NANOS as u64) << exponent) as u8 - 16 {
        16 => exponent + 1,
        mantissa => mantissa << 4 | exponent,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_examples_of_section_18_3_encode_as_printed() {
        let bytes = [2, 6, 15, 30].map(|secs| encode_time(Time::from_secs(secs)));
        assert_eq!(bytes, [0x05, 0x86, 0xE7, 0xE8]);
    }

    #[test]
    fn spans_round_up_to_the_next_byte() {
        for byte in 0..=255 {
            assert_eq!(encode_time(decode_time(byte)), byte);
            assert_eq!(encode_time(decode_time(byte) - Time::from_nanos(1)), byte);
        }
        assert_eq!([encode_time(Time::MIN), encode_time(Time::MAX)], [0x00, 0xFF]);
    }
}
