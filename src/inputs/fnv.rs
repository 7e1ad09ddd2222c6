//! 128-bit FNV-1a, which is the same on every machine and in every release. It detects edits and
//! damage, and is no defence against forgery. The build script shares this file.

pub const START: u128 = 0x6c62272e_07bb0142_62b82175_6295c58d;
const PRIME: u128 = (1 << 88) + 0x13b;

pub fn absorb(hash: u128, bytes: &[u8]) -> u128 {
    bytes.iter().fold(hash, |hash, &byte| (hash ^ u128::from(byte)).wrapping_mul(PRIME))
}
