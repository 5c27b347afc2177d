//! Names for the two sides of a case and the two halves of a side. Each indexes a `[T; 2]`.

use std::ops::{Index, IndexMut};

/// An engine keeps the values of the stored side, and looks up those of the probed side in them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SideId {
    Stored,
    Probed,
}

/// A side's values are made by two nested loops; the halves are named after them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum HalfId {
    Inner,
    Outer,
}

pub const SIDES: [SideId; 2] = [SideId::Stored, SideId::Probed];
pub const HALVES: [HalfId; 2] = [HalfId::Inner, HalfId::Outer];

impl SideId {
    pub fn other(self) -> SideId {
        match self {
            SideId::Stored => SideId::Probed,
            SideId::Probed => SideId::Stored,
        }
    }
}

macro_rules! index_pairs_by {
    ($id:ty) => {
        impl<T> Index<$id> for [T; 2] {
            type Output = T;

            #[inline(always)]
            fn index(&self, id: $id) -> &T {
                &self[id as usize]
            }
        }

        impl<T> IndexMut<$id> for [T; 2] {
            #[inline(always)]
            fn index_mut(&mut self, id: $id) -> &mut T {
                &mut self[id as usize]
            }
        }
    };
}

index_pairs_by!(SideId);
index_pairs_by!(HalfId);
