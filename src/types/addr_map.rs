use super::Addr;

/// From this many slots a map grows in small steps: every node has one, so they fill a run's memory.
const LARGE: usize = 1024;

/// A map for the nodes of a whole network. A key's value lies where its hash says, so one look-up
/// reads one place, and that place can be fetched ahead.
///
/// Nothing that a node sends may depend on its order.
#[derive(Debug, Default)]
pub(crate) struct AddrMap<V> {
    /// Linear probing, at most three quarters full.
    slots: Vec<Slot<V>>,
    len: usize,
}

#[derive(Debug, Default)]
#[repr(C, align(32))]
struct Slot<V> {
    /// [`Addr::NONE`] while the slot is empty.
    key: Addr,
    value: V,
}

impl<V: Default> AddrMap<V> {
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    fn home(&self, key: Addr) -> usize {
        ((u64::from(key.scattered()) * self.slots.len() as u64) >> 32) as usize
    }

    /// The slot that holds `key`, or the empty one where it belongs.
    #[inline]
    fn probe(&self, key: Addr) -> Result<usize, usize> {
        let mut index = self.home(key);
        loop {
            match self.slots.get(index).map_or(Addr::NONE, |slot| slot.key) {
                Addr::NONE => return Err(index),
                found if found == key => return Ok(index),
                _ => index = if index + 1 == self.slots.len() { 0 } else { index + 1 },
            }
        }
    }

    #[inline]
    pub fn get(&self, key: Addr) -> Option<&V> {
        self.probe(key).ok().map(|index| &self.slots[index].value)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Addr, &V)> {
        self.slots.iter().filter(|slot| slot.key != Addr::NONE).map(|slot| (slot.key, &slot.value))
    }

    /// The memory that a look-up of `key` reads first.
    #[inline]
    pub fn first_probe(&self, key: Addr) -> Option<&(impl Sized + use<V>)> {
        self.slots.get(self.home(key))
    }

    /// The value of `key`, which must name a node. It is made if need be.
    #[inline]
    pub fn get_or_insert(&mut self, key: Addr, make: impl FnOnce() -> V) -> &mut V {
        let index = self.probe(key).unwrap_or_else(|_| self.insert(Slot { key, value: make() }));
        &mut self.slots[index].value
    }

    fn insert(&mut self, slot: Slot<V>) -> usize {
        debug_assert!(slot.key.is_node());
        self.len += 1;
        if self.len * 4 > self.slots.len() * 3 {
            let size = self.slots.len();
            let size = if size < LARGE { (size * 2).max(8) } else { size + size / 5 };
            let larger = (0..size).map(|_| Slot::default()).collect();
            for old in std::mem::replace(&mut self.slots, larger) {
                if old.key != Addr::NONE {
                    self.place(old);
                }
            }
        }
        self.place(slot)
    }

    fn place(&mut self, slot: Slot<V>) -> usize {
        let (Ok(index) | Err(index)) = self.probe(slot.key);
        self.slots[index] = slot;
        index
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&mut V) -> bool) {
        // No run of full slots crosses an empty one, so from there each run is seen from its start.
        let Some(start) = self.slots.iter().position(|slot| slot.key == Addr::NONE) else { return };
        let mut after_gap = false;
        for index in (start..self.slots.len()).chain(0..start) {
            let slot = &mut self.slots[index];
            if slot.key == Addr::NONE {
                after_gap = false;
            } else if !keep(&mut slot.value) {
                (*slot, self.len, after_gap) = (Slot::default(), self.len - 1, true);
            } else if after_gap {
                let moved = std::mem::take(slot);
                self.place(moved);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::types::Rng;

    #[test]
    fn it_holds_what_an_ordered_map_does() {
        let (mut rng, mut map, mut plain) = (Rng::new(1), AddrMap::default(), BTreeMap::new());
        let keys: Vec<_> = (0..90).map(|_| Addr(rng.next_u64() as u32)).collect();
        assert_eq!(map.get(keys[0]), None);
        for step in 0..4000u64 {
            let key = keys[rng.next_u64() as usize % keys.len()];
            *map.get_or_insert(key, || 0) += step;
            *plain.entry(key).or_default() += step;
            if step % 37 == 0 {
                map.retain(|value: &mut u64| !value.is_multiple_of(4));
                plain.retain(|_, value: &mut u64| !value.is_multiple_of(4));
            }
            assert!(keys.iter().all(|key| map.get(*key) == plain.get(key)), "step {step}");
            assert_eq!((map.len(), map.get(Addr::NONE)), (plain.len(), None));
        }
    }

    #[test]
    fn a_large_map_finds_every_key_and_stays_six_tenths_full() {
        let mut map = AddrMap::default();
        for number in 1..=5000 {
            map.get_or_insert(Addr(number), || number);
            assert!(map.slots.len() <= LARGE || map.len() * 10 >= map.slots.len() * 6);
        }
        map.retain(|number| number.is_multiple_of(3));
        for number in 1..=5000u32 {
            assert_eq!(map.get(Addr(number)), number.is_multiple_of(3).then_some(&number));
        }
    }
}
