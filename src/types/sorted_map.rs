/// A map for a node's neighbours: few entries, many look-ups, and iteration in key order.
#[derive(Clone, Debug)]
pub(crate) struct SortedMap<K, V> {
    // Apart from the values, so that a search touches few cache lines.
    keys: Vec<K>,
    values: Vec<V>,
}

type Place = Result<usize, usize>;

impl<K, V> Default for SortedMap<K, V> {
    fn default() -> Self {
        SortedMap { keys: Vec::new(), values: Vec::new() }
    }
}

impl<K: Ord + Copy, V> SortedMap<K, V> {
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    #[inline]
    pub fn get(&self, key: K) -> Option<&V> {
        self.keys.binary_search(&key).ok().map(|index| &self.values[index])
    }

    #[inline]
    pub fn get_mut(&mut self, key: K) -> Option<&mut V> {
        self.keys.binary_search(&key).ok().map(|index| &mut self.values[index])
    }

    /// The place of `key`, or the place that it would get.
    #[inline]
    pub fn find(&self, key: K) -> Place {
        self.keys.binary_search(&key)
    }

    /// The same, without a search if `guess` is right.
    #[inline]
    pub fn find_near(&self, key: K, guess: Place) -> Place {
        match guess {
            Ok(index) if self.keys.get(index) == Some(&key) => guess,
            _ => self.find(key),
        }
    }

    #[inline]
    pub fn at(&self, index: usize) -> &V {
        &self.values[index]
    }

    #[inline]
    pub fn at_mut(&mut self, index: usize) -> &mut V {
        &mut self.values[index]
    }

    pub fn keys(&self) -> &[K] {
        &self.keys
    }

    /// The value of `key`, made if need be. `None` when that would exceed `limit` entries.
    #[inline]
    pub fn get_or_insert(
        &mut self,
        key: K,
        limit: usize,
        make: impl FnOnce() -> V,
    ) -> Option<&mut V> {
        self.insert_at(self.find(key), key, limit, make)
    }

    /// The same for a key that has just been sought.
    #[inline]
    pub fn insert_at(
        &mut self,
        place: Place,
        key: K,
        limit: usize,
        make: impl FnOnce() -> V,
    ) -> Option<&mut V> {
        let index = match place {
            Ok(index) => index,
            Err(_) if self.len() >= limit => return None,
            Err(index) => {
                self.keys.insert(index, key);
                self.values.insert(index, make());
                index
            }
        };
        Some(&mut self.values[index])
    }

    pub fn remove(&mut self, key: K) -> Option<V> {
        let index = self.keys.binary_search(&key).ok()?;
        self.keys.remove(index);
        Some(self.values.remove(index))
    }

    pub fn retain(&mut self, mut keep: impl FnMut(K, &mut V) -> bool) {
        let (keys, mut read, mut kept) = (&mut self.keys, 0, 0);
        self.values.retain_mut(|value| {
            let stays = keep(keys[read], value);
            keys[kept] = keys[read];
            read += 1;
            kept += usize::from(stays);
            stays
        });
        keys.truncate(kept);
    }

    pub fn iter(&self) -> impl Iterator<Item = (K, &V)> + Clone {
        self.keys.iter().copied().zip(&self.values)
    }

    pub fn values(&self) -> std::slice::Iter<'_, V> {
        self.values.iter()
    }

    pub fn values_mut(&mut self) -> std::slice::IterMut<'_, V> {
        self.values.iter_mut()
    }
}
