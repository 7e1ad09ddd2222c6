use super::{Error, WILL_ALWAYS};
use crate::types::{Addr, Interner, bits};

const NO_MEMBER: u16 = u16::MAX;

/// A symmetric one-hop neighbour.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Member {
    pub addr: Addr,
    pub column: u16,
    pub willingness: u8,
    /// One bit for each of our interfaces that has a symmetric link to it.
    pub interfaces: u32,
}

/// A node's symmetric neighbours and theirs, as a bit matrix that is kept up to date in place.
#[derive(Clone, Debug)]
pub struct Neighbourhood {
    own: Addr,
    pub(crate) columns: Interner,
    pub(crate) member_at: Vec<u16>,
    pub(super) members: Vec<Member>,
    /// A row of `words` words for each member: the columns of its own neighbours.
    pub(crate) rows: Vec<u64>,
    pub(super) words: usize,
    /// The columns of the node itself, which is column 0, and of its members.
    pub(super) near: Vec<u64>,
    /// The columns that the update in progress has named; otherwise none.
    pub(crate) named: Vec<u64>,
    pub(super) scratch: Vec<u64>,
    pub(super) selected: Vec<Addr>,
}

impl Neighbourhood {
    /// The most symmetric neighbours that a node keeps.
    pub const MAX_NEIGHBOURS: usize = 2048;
    /// The most nodes within two hops that it keeps.
    pub const MAX_NODES: usize = 16384;

    /// The neighbourhood of node `own`, with nobody in it yet.
    pub fn new(own: Addr) -> Neighbourhood {
        Neighbourhood::with_capacity(own, 0)
    }

    /// Sized for a road, where about twice as many nodes are within two hops as within one.
    pub(crate) fn with_capacity(own: Addr, neighbours: usize) -> Neighbourhood {
        let neighbours = neighbours.min(Self::MAX_NEIGHBOURS);
        let words = (neighbours * 5 / 2).div_ceil(64).max(1);
        let columns = Interner::new(own.some().unwrap_or(Addr::BROADCAST), words * 64);
        let mut near = vec![0; words];
        bits::insert(&mut near, 0);
        Neighbourhood {
            own,
            columns,
            member_at: vec![NO_MEMBER; words * 64],
            members: Vec::with_capacity(neighbours),
            rows: Vec::with_capacity(neighbours * words),
            words,
            near,
            named: vec![0; words],
            scratch: Vec::new(),
            selected: Vec::new(),
        }
    }

    /// Adds a symmetric neighbour with its own symmetric neighbours, or replaces what is known of
    /// it. After an error that neighbour is not in the neighbourhood.
    pub fn insert(
        &mut self,
        neighbour: Addr,
        willingness: u8,
        links: impl IntoIterator<Item = Addr>,
    ) -> Result<(), Error> {
        let inserted = self.set_member(neighbour, willingness, 1).and_then(|member| {
            self.row_mut(member).fill(0);
            self.link_all(member, links)
        });
        if inserted.is_err() {
            self.remove(neighbour);
        }
        inserted
    }

    /// Forgets a neighbour and its links.
    pub fn remove(&mut self, neighbour: Addr) {
        let Some(member) = self.member(neighbour) else { return };
        let column = usize::from(self.members.swap_remove(member).column);
        bits::remove(&mut self.near, column);
        self.member_at[column] = NO_MEMBER;
        let last = self.members.len() * self.words;
        self.rows.copy_within(last.., member * self.words);
        self.rows.truncate(last);
        if let Some(moved) = self.members.get(member) {
            self.member_at[usize::from(moved.column)] = member as u16;
        }
    }

    /// The node whose neighbourhood this is.
    pub fn own(&self) -> Addr {
        self.own
    }

    /// The symmetric neighbours, in rising order.
    pub fn neighbours(&self) -> Vec<Addr> {
        sorted(self.members.iter().map(|member| member.addr))
    }

    /// The symmetric neighbours of a neighbour, in rising order.
    pub fn links(&self, neighbour: Addr) -> Vec<Addr> {
        sorted(self.links_of(neighbour))
    }

    /// The nodes exactly two hops away that none of `relays` reaches, in rising order. A node that
    /// only unwilling neighbours reach does not count.
    pub fn uncovered(&self, relays: &[Addr]) -> Vec<Addr> {
        let mut open = self.two_hop();
        for member in relays.iter().filter_map(|&relay| self.member(relay)) {
            bits::subtract(&mut open, self.row(member));
        }
        sorted(bits::members(open.into_iter()).map(|column| self.columns.addr(column)))
    }

    /// The columns of the RFC's set N2.
    pub(super) fn two_hop(&self) -> Vec<u64> {
        let mut set = vec![0; self.words];
        for (member, _) in self.members.iter().enumerate().filter(|(_, m)| m.willingness > 0) {
            bits::unite(&mut set, self.row(member));
        }
        bits::subtract(&mut set, &self.near);
        set
    }

    /// Like [`Neighbourhood::links`], in no particular order.
    pub(crate) fn links_of(&self, neighbour: Addr) -> impl Iterator<Item = Addr> {
        let row = self.member(neighbour).map_or(&[][..], |member| self.row(member));
        bits::members(row.iter().copied()).map(|column| self.columns.addr(column))
    }

    /// The links of a neighbour that lead exactly two hops away, in no particular order.
    pub(crate) fn far_links_of(&self, neighbour: Addr) -> impl Iterator<Item = Addr> {
        let row = self.member(neighbour).map_or(&[][..], |member| self.row(member));
        let far = row.iter().zip(&self.near).map(|(row, near)| row & !near);
        bits::members(far).map(|column| self.columns.addr(column))
    }

    /// Makes `seen` the empty set of columns, or with `near` those within one hop.
    pub(crate) fn begin_search(&self, seen: &mut Vec<u64>, near: bool) {
        seen.clear();
        seen.extend(self.near.iter().map(|&word| if near { word } else { 0 }));
    }

    /// The links of a neighbour that are not in `seen`, and then are, in no particular order.
    pub(crate) fn unseen_links_of(
        &self,
        neighbour: Addr,
        seen: &mut [u64],
    ) -> impl Iterator<Item = Addr> {
        let row = self.member(neighbour).map_or(&[][..], |member| self.row(member));
        let unseen =
            row.iter().zip(seen).map(|(row, seen)| row & !std::mem::replace(seen, *seen | row));
        bits::members(unseen).map(|column| self.columns.addr(column))
    }

    /// The place of a neighbour among the members. It holds until one is removed.
    #[inline]
    pub(crate) fn member(&self, addr: Addr) -> Option<usize> {
        let member = self.member_at[self.columns.get(addr)?];
        (member != NO_MEMBER).then_some(member.into())
    }

    /// Adds a neighbour without links, or updates one and keeps its links.
    pub(crate) fn set_member(
        &mut self,
        addr: Addr,
        willingness: u8,
        interfaces: u32,
    ) -> Result<usize, Error> {
        if addr == self.own {
            return Err(Error::Address(addr));
        }
        if willingness > WILL_ALWAYS {
            return Err(Error::Willingness(addr, willingness));
        }
        let column = self.column(addr)?;
        let entry = Member { addr, column: column as u16, willingness, interfaces };
        if let Some(known) = self.members.get_mut(usize::from(self.member_at[column])) {
            *known = entry;
        } else if column == 0 {
            return Err(Error::Address(addr));
        } else if self.members.len() == Self::MAX_NEIGHBOURS {
            return Err(Error::TooLarge);
        } else {
            self.member_at[column] = self.members.len() as u16;
            self.members.push(entry);
            self.rows.resize(self.members.len() * self.words, 0);
            bits::insert(&mut self.near, column);
        }
        Ok(self.member_at[column].into())
    }

    /// Names nodes for [`Neighbourhood::link_named`]. It stops at the first that finds no room.
    #[inline]
    pub(crate) fn name(&mut self, mut addrs: impl Iterator<Item = Addr>) -> Result<(), Error> {
        while let Some(new) = self.columns.collect(&mut addrs, &mut self.named) {
            let column = self.new_column(new)?;
            bits::insert(&mut self.named, column);
        }
        Ok(())
    }

    /// Links a member to the nodes that were named, and tells whether any link is new. Its other links
    /// stay, and the set of their columns is lent to `unnamed`. A column keeps its meaning for
    /// as long as a member has a link to it.
    #[inline]
    pub(crate) fn link_named(&mut self, member: usize, unnamed: impl FnOnce(&mut [u64])) -> bool {
        let (row, mut added) = (&mut self.rows[member * self.words..], 0);
        for (row, named) in row.iter_mut().zip(&mut self.named) {
            added |= *named & !*row;
            (*row, *named) = (*row | *named, *row & !*named);
        }
        unnamed(&mut self.named);
        self.named.fill(0);
        added != 0
    }

    #[inline]
    fn link_all(
        &mut self,
        member: usize,
        addrs: impl IntoIterator<Item = Addr>,
    ) -> Result<(), Error> {
        let mut addrs = addrs.into_iter();
        while let Some(new) =
            self.columns.collect(&mut addrs, &mut self.rows[member * self.words..][..self.words])
        {
            let column = self.new_column(new)?;
            bits::insert(self.row_mut(member), column);
        }
        Ok(())
    }

    /// Removes one link of a member, and tells whether it was there.
    pub(crate) fn unlink(&mut self, member: usize, addr: Addr) -> bool {
        let Some(column) = self.columns.get(addr) else { return false };
        let was_linked = bits::contains(self.row(member), column);
        bits::remove(self.row_mut(member), column);
        was_linked
    }

    pub(crate) fn addr_of(&self, column: usize) -> Addr {
        self.columns.addr(column)
    }

    pub(super) fn row(&self, member: usize) -> &[u64] {
        &self.rows[member * self.words..][..self.words]
    }

    /// The columns that a member has links to.
    pub(crate) fn row_mut(&mut self, member: usize) -> &mut [u64] {
        &mut self.rows[member * self.words..][..self.words]
    }

    #[inline(always)]
    fn column(&mut self, addr: Addr) -> Result<usize, Error> {
        match self.columns.get(addr) {
            Some(column) => Ok(column),
            None => self.new_column(addr),
        }
    }

    #[inline(never)]
    fn new_column(&mut self, addr: Addr) -> Result<usize, Error> {
        if !addr.is_node() {
            return Err(Error::Address(addr));
        }
        if let Some(column) = self.columns.insert(addr) {
            return Ok(column);
        }
        self.make_room();
        self.columns.insert(addr).ok_or(Error::TooLarge)
    }

    /// Frees the columns that nothing refers to, and widens the matrix if few are.
    fn make_room(&mut self) {
        let (old, mut live) = (self.words, self.near.clone());
        self.rows.chunks_exact(old).for_each(|row| bits::unite(&mut live, row));
        bits::unite(&mut live, &self.named);
        let in_use = bits::common(&live, &live) as usize;
        if in_use > old * 56 {
            self.words = (old + old.div_ceil(4)).min(Self::MAX_NODES / 64);
            let padding = std::iter::repeat_n(&0, self.words - old);
            let widened =
                self.rows.chunks_exact(old).flat_map(|row| row.iter().chain(padding.clone()));
            self.rows = widened.copied().collect();
            self.near.resize(self.words, 0);
            self.named.resize(self.words, 0);
            self.member_at.resize(self.words * 64, NO_MEMBER);
        }
        self.columns.rebuild(self.words * 64, |column| bits::contains(&live, column));
    }
}

fn sorted(addrs: impl Iterator<Item = Addr>) -> Vec<Addr> {
    let mut addrs: Vec<Addr> = addrs.collect();
    addrs.sort_unstable();
    addrs
}
