//! Disjoint sets of numbers, each known by its least member.

/// What a member is stored as.
pub(super) trait Number: Copy + Ord {
    fn new(index: usize) -> Self;
    fn index(self) -> usize;
}

macro_rules! numbers {
    ($($type:ty)*) => {$(
        impl Number for $type {
            #[inline]
            fn new(index: usize) -> Self {
                index as Self
            }

            #[inline]
            fn index(self) -> usize {
                self as usize
            }
        }
    )*};
}

numbers!(u16 u32);

/// Each number has a parent that is no greater.
pub(super) struct UnionFind<'a, N>(&'a mut [N]);

impl<'a, N: Number> UnionFind<'a, N> {
    /// Makes `parents` the least member of each number's set, once `join` has joined them. Counts the sets.
    #[inline]
    pub(super) fn label(parents: &'a mut [N], join: impl FnOnce(&mut Self)) -> usize {
        parents.iter_mut().enumerate().for_each(|(index, parent)| *parent = N::new(index));
        let mut sets = Self(parents);
        join(&mut sets);
        for index in 0..sets.0.len() {
            sets.0[index] = sets.0[sets.0[index].index()];
        }
        sets.0.iter().enumerate().filter(|&(index, &least)| least == N::new(index)).count()
    }

    /// Makes one set of all that hold any of `members`.
    #[inline(always)]
    pub(super) fn join(&mut self, members: impl IntoIterator<Item = usize>) {
        let mut members = members.into_iter();
        let Some(mut least) = members.next().map(|first| self.root(first)) else { return };
        for member in members {
            let root = self.root(member);
            self.0[root.max(least).index()] = root.min(least);
            least = root.min(least);
        }
    }

    #[inline(always)]
    fn root(&mut self, mut member: usize) -> N {
        loop {
            let parent = self.0[member];
            let grandparent = self.0[parent.index()];
            if parent == grandparent {
                return parent;
            }
            self.0[member] = grandparent;
            member = grandparent.index();
        }
    }
}
