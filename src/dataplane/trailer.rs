//! How a protocol's header travels with a packet.

use std::ops::Deref;

use arrayvec::ArrayVec;

use crate::protocol::Carried;

/// The bytes that a host sends behind a packet: a byte with the length of the protocol's header, and
/// then that header. A packet without a header has none.
///
/// Because of the length, a host may pass on whatever follows the packet in a frame, padding included.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Trailer(ArrayVec<u8, { Trailer::MAX_LEN }>);

impl Trailer {
    /// The most bytes that a trailer has.
    pub const MAX_LEN: usize = 1 + Carried::MAX_HEADER;

    pub(super) fn around(header: &[u8]) -> Trailer {
        let length = (!header.is_empty()).then_some(header.len() as u8);
        Trailer(length.into_iter().chain(header.iter().copied()).collect())
    }

    /// The header in the bytes behind a packet. It is empty if they are no trailer.
    pub(crate) fn header_in(bytes: &[u8]) -> &[u8] {
        let Some((&length, rest)) = bytes.split_first() else { return &[] };
        rest.get(..length.into()).filter(|it| it.len() <= Carried::MAX_HEADER).unwrap_or_default()
    }
}

impl Deref for Trailer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn padding_is_no_part_of_a_header() {
        let padded = [&Trailer::around(&[7, 8])[..], &[0; 9]].concat();
        assert_eq!(padded[..3], [2, 7, 8]);
        assert_eq!(Trailer::header_in(&padded), [7, 8]);
        assert!(Trailer::header_in(&[0; 9]).is_empty());
    }

    #[test]
    fn a_trailer_that_is_cut_short_or_too_long_has_no_header() {
        assert!(Trailer::header_in(&[3, 7, 8]).is_empty());
        assert!(Trailer::header_in(&[65; 80]).is_empty());
    }
}
