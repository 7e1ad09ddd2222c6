use super::{Addr, bits};

/// The sets of two words that have one member.
static SINGLETONS: [[u64; 2]; 128] = {
    let (mut sets, mut index) = ([[0; 2]; 128], 0);
    while index < sets.len() {
        sets[index][index / 64] = 1 << (index % 64);
        index += 1;
    }
    sets
};

/// Gives addresses small indices, so that sets of them can be bitsets.
///
/// Its capacity, at most 65,536, is fixed until the owner, who knows which indices are still in
/// use, calls [`Interner::rebuild`].
#[derive(Clone, Debug)]
pub(crate) struct Interner {
    /// Open addressing, at most a quarter full. Index 0 marks an empty slot, so its address needs
    /// none: it is found wherever the search for it ends.
    pub slots: Vec<u16>,
    shift: u32,
    /// [`Addr::NONE`] at the indices that are free.
    pub addrs: Vec<Addr>,
    /// No index below this is free.
    first_free: usize,
}

impl Interner {
    /// `first` has index 0 for good.
    pub fn new(first: Addr, capacity: usize) -> Interner {
        let mut addrs = Vec::with_capacity(capacity);
        addrs.push(first);
        let mut interner = Interner { slots: Vec::new(), shift: 0, addrs, first_free: 1 };
        interner.rebuild(capacity, |_| false);
        interner
    }

    #[inline(always)]
    fn probe(&self, addr: Addr) -> Result<usize, usize> {
        probe(&self.slots, &self.addrs, self.shift, addr)
    }

    /// Puts the indices of addresses into a set, until it meets one that has none, and returns that.
    #[inline(always)]
    pub fn collect(&self, addrs: &mut impl Iterator<Item = Addr>, set: &mut [u64]) -> Option<Addr> {
        let (slots, known, shift) = (&self.slots[..], &self.addrs[..], self.shift);
        let index_of = |addr| probe(slots, known, shift, addr);
        let Ok(set) = <&mut [u64; 2]>::try_from(&mut *set) else {
            for addr in addrs {
                let Ok(index) = index_of(addr) else { return Some(addr) };
                bits::insert(set, index);
            }
            return None;
        };
        // The usual width, which then stays in a register.
        let (mut found, mut unknown) = (*set, None);
        for addr in addrs {
            let Ok(index) = index_of(addr) else {
                unknown = Some(addr);
                break;
            };
            bits::unite(&mut found, &SINGLETONS[index % SINGLETONS.len()]);
        }
        *set = found;
        unknown
    }

    #[inline(always)]
    pub fn get(&self, addr: Addr) -> Option<usize> {
        self.probe(addr).ok()
    }

    /// Gives an index to an address that has none. `None` when every index is taken.
    pub fn insert(&mut self, addr: Addr) -> Option<usize> {
        while *self.addrs.get(self.first_free)? != Addr::NONE {
            self.first_free += 1;
        }
        self.place(addr, self.first_free);
        Some(self.first_free)
    }

    fn place(&mut self, addr: Addr, index: usize) {
        if let Err(slot) = self.probe(addr) {
            (self.slots[slot], self.addrs[index]) = (index as u16, addr);
        }
    }

    pub fn addr(&self, index: usize) -> Addr {
        self.addrs[index]
    }

    /// Frees the indices that `keep` rejects and grows to `capacity`. The others keep their address.
    pub fn rebuild(&mut self, capacity: usize, keep: impl Fn(usize) -> bool) {
        let slots = (capacity * 4).next_power_of_two();
        (self.shift, self.first_free) = (32 - slots.ilog2(), 1);
        self.slots.clear();
        self.slots.resize(slots, 0);
        for index in 1..self.addrs.len() {
            let addr = std::mem::replace(&mut self.addrs[index], Addr::NONE);
            if addr != Addr::NONE && keep(index) {
                self.place(addr, index);
            }
        }
        self.addrs.resize(capacity, Addr::NONE);
    }
}

/// The index of `addr`, or the empty slot where it belongs.
#[inline(always)]
fn probe(slots: &[u16], addrs: &[Addr], shift: u32, addr: Addr) -> Result<usize, usize> {
    let mut slot = (addr.scattered() >> shift) as usize;
    loop {
        let index = usize::from(slots[slot]);
        if addrs[index] == addr {
            return Ok(index);
        }
        if index == 0 {
            return Err(slot);
        }
        slot = (slot + 1) & (slots.len() - 1);
    }
}
