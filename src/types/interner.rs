use super::Addr;

/// Gives addresses small indices, so that sets of them can be bitsets.
///
/// Its capacity is fixed until the owner, who knows which indices are still in use, calls
/// [`Interner::rebuild`].
#[derive(Clone, Debug)]
pub(crate) struct Interner {
    /// Open addressing, at most a quarter full. [`Addr::NONE`] marks an empty slot.
    slots: Vec<(Addr, u32)>,
    shift: u32,
    addrs: Vec<Addr>,
    free: Vec<u32>,
}

impl Interner {
    pub fn new(capacity: usize) -> Interner {
        let mut interner = Interner { slots: vec![], shift: 0, addrs: vec![], free: vec![] };
        interner.rebuild(capacity, |_| false);
        interner
    }

    /// The slot that holds `addr`, or the empty one where it belongs, with its content.
    #[inline(always)]
    fn probe(&self, addr: Addr) -> (usize, (Addr, u32)) {
        let mut slot = (addr.0.wrapping_mul(0x9E37_79B9) >> self.shift) as usize;
        loop {
            let entry = self.slots[slot];
            if entry.0 == addr || entry.0 == Addr::NONE {
                return (slot, entry);
            }
            slot = (slot + 1) & (self.slots.len() - 1);
        }
    }

    #[inline(always)]
    pub fn get(&self, addr: Addr) -> Option<usize> {
        let (_, (found, index)) = self.probe(addr);
        (found != Addr::NONE).then_some(index as usize)
    }

    /// Gives an index to an address that has none. `None` when every index is taken.
    pub fn insert(&mut self, addr: Addr) -> Option<usize> {
        let index = self.free.pop()?;
        let (slot, _) = self.probe(addr);
        self.slots[slot] = (addr, index);
        self.addrs[index as usize] = addr;
        Some(index as usize)
    }

    pub fn addr(&self, index: usize) -> Addr {
        self.addrs[index]
    }

    /// Frees the indices that `keep` rejects and grows to `capacity`. The others keep their address.
    pub fn rebuild(&mut self, capacity: usize, keep: impl Fn(usize) -> bool) {
        let slots = (capacity * 4).next_power_of_two();
        self.shift = 32 - slots.ilog2();
        self.slots.clear();
        self.slots.resize(slots, (Addr::NONE, 0));
        self.addrs.resize(capacity, Addr::NONE);
        self.free.clear();
        self.free.reserve(capacity);
        for index in (0..capacity).rev() {
            let addr = self.addrs[index];
            if addr != Addr::NONE && keep(index) {
                let (slot, _) = self.probe(addr);
                self.slots[slot] = (addr, index as u32);
            } else {
                self.addrs[index] = Addr::NONE;
                self.free.push(index as u32);
            }
        }
    }
}
