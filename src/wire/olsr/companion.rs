use super::Mobility;
use crate::wire::{Error, Reader, require};

const HAS_MOBILITY: u8 = 0x80;
const HAS_ENERGY: u8 = 0x40;
const HAS_WEIGHT: u8 = 0x20;

/// A one-hop message beside a HELLO, with what a user's scheme knows of the sender.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Companion<'a> {
    /// The sender's motion, in CBL's encoding.
    pub mobility: Option<Mobility>,
    /// Its residual energy in joules.
    pub energy: Option<f32>,
    /// Its weight for head election.
    pub weight: Option<f32>,
    /// Up to 255 bytes of the scheme's own.
    pub extra: &'a [u8],
}

impl<'a> Companion<'a> {
    pub(crate) fn parse(mut reader: Reader<'a>) -> Result<Self, Error> {
        let start = reader.offset();
        let ([present, length], first) = (reader.array()?, reader.u16()?);
        let mut word = |bit: u8| (present & bit != 0).then(|| reader.u32()).transpose();
        let mobility = word(HAS_MOBILITY)?
            .map(|added| Mobility::from_words(first, added, start + 2))
            .transpose()?;
        let (energy, weight) =
            (word(HAS_ENERGY)?.map(f32::from_bits), word(HAS_WEIGHT)?.map(f32::from_bits));
        let valid = [energy, weight]
            .iter()
            .flatten()
            .all(|value| value.is_finite() && value.is_sign_positive());
        require(valid, start, "the energy or weight is negative or not a finite number")?;
        let fits = reader.rest().len() == usize::from(length).next_multiple_of(4);
        require(
            fits,
            start + 1,
            "the length of the scheme's bytes does not match the message size",
        )?;
        Ok(Companion { mobility, energy, weight, extra: &reader.rest()[..length.into()] })
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        let words = self.mobility.map(Mobility::to_words);
        let optional = [
            (HAS_MOBILITY, words.map(|(_, added)| added)),
            (HAS_ENERGY, self.energy.map(f32::to_bits)),
            (HAS_WEIGHT, self.weight.map(f32::to_bits)),
        ];
        out.extend([
            optional.iter().filter_map(|(bit, word)| word.and(Some(bit))).sum(),
            self.extra.len() as u8,
        ]);
        out.extend(words.map_or(0, |(first, _)| first).to_be_bytes());
        out.extend(optional.iter().filter_map(|(_, word)| *word).flat_map(u32::to_be_bytes));
        super::write_padded(out, self.extra);
    }
}
