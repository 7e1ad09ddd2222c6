//! What one HELLO lists that the one before did not, and the reverse. On a road that is an address
//! or two of forty, and finding them costs less than looking the forty up.

use arrayvec::ArrayVec;

use crate::types::Addr;
use crate::wire::Addrs;

/// Past these, reading the HELLO afresh is cheaper.
const MAX_BLOCKS: usize = 6;
const MAX_CHANGES: usize = 12;

/// It may name more than it must: an address that only changed its place is in `came`.
#[derive(Debug, Default)]
pub(super) struct Difference {
    pub came: ArrayVec<Addr, MAX_CHANGES>,
    pub gone: ArrayVec<Addr, MAX_CHANGES>,
}

fn few<'a>(blocks: impl Iterator<Item = Addrs<'a>>) -> Option<ArrayVec<Addrs<'a>, MAX_BLOCKS>> {
    let mut few = ArrayVec::new();
    for block in blocks {
        few.try_push(block).ok()?;
    }
    Some(few)
}

impl Difference {
    /// `None` if they differ much. Blocks are paired from the longest down.
    pub fn between<'a>(
        old: impl Iterator<Item = Addrs<'a>>,
        new: impl Iterator<Item = Addrs<'a>>,
    ) -> Option<Difference> {
        let (mut old, mut new, mut difference) = (few(old)?, few(new)?, Difference::default());
        for blocks in [&mut old, &mut new] {
            blocks.sort_unstable_by_key(|block| std::cmp::Reverse(block.len()));
        }
        for at in 0..old.len().max(new.len()) {
            let [old, new] = [&old, &new].map(|blocks| blocks.get(at).map_or(&[][..], Addrs::wire));
            difference.merge(old, new)?;
        }
        difference.gone.retain(|addr| !new.iter().any(|block| block.contains(*addr)));
        Some(difference)
    }

    /// Right for lists in any order, and brief for rising ones.
    fn merge(&mut self, mut old: &[[u8; 4]], mut new: &[[u8; 4]]) -> Option<()> {
        let first = |list: &[[u8; 4]]| list.first().map(|&bytes| Addr(u32::from_be_bytes(bytes)));
        loop {
            let same = old.iter().zip(new).take_while(|(a, b)| a == b).count();
            (old, new) = (&old[same..], &new[same..]);
            match (first(old), first(new)) {
                (Some(gone), next) if next.is_none_or(|next| gone < next) => {
                    self.gone.try_push(gone).ok()?;
                    old = &old[1..];
                }
                (_, Some(came)) => {
                    self.came.try_push(came).ok()?;
                    new = &new[1..];
                }
                (_, None) => return Some(()),
            }
        }
    }
}
