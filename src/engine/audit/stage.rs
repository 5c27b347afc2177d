//! The stages of the engines, each of which a test can break on purpose.
//!
//! An engine lists its stages, and asks [`Stage::is_broken`] in each. The test of the contract then
//! breaks them one by one, and insists that the audit ends the run. Outside tests the question
//! compiles to `false`.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// Listing the tuples of a half, or the values of the sieve's listed variable.
    Listing,
    /// Computing the listed values, or their fingerprints.
    Values,
    /// Choosing the buckets or the stretch that a page has to go through.
    Paging,
    /// Adding the values of two halves.
    Sums,
    Storing,
    Probing,
    /// Dropping the false hits of a filter.
    Narrowing,
    /// Going back from a hit to its tuples.
    Tracing,
    /// Cutting away the stretches without a real root.
    Region,
    /// Skipping the classes that fail a congruence.
    Wheel,
    /// Finding the prime factors of the divisors.
    Factoring,
    /// Finding the roots modulo a prime power.
    ModularRoots,
    /// Joining them by the Chinese remainder theorem.
    Combining,
    CleanNumbers,
    Strikes,
    Buckets,
    /// The residues by which the sieve's candidates are sorted.
    Keys,
    /// The residues that select a candidate's bit rows.
    LeftResidues,
    /// The residues modulo 5⁸ in the sieve's extra-five branch.
    Digits,
    /// Testing the last key modulus for what passed the rows of a joined sublist.
    Joining,
    BitRows,
    /// The floating-point terms whose difference must be a fourth power.
    Terms,
    Roots,
    /// Deciding a hit in exact arithmetic.
    Confirming,
    /// Putting back signs and symmetries.
    Unfolding,
    /// Handing a tuple over as a solution.
    Offering,
    /// A vector kernel that loses a rare hit: too rare for an audit, so `verify` has to find it.
    #[cfg(test)]
    RareHit,
}

#[cfg(not(test))]
impl Stage {
    #[inline(always)]
    pub fn is_broken(self) -> bool {
        false
    }
}

#[cfg(test)]
thread_local! {
    static BROKEN: std::cell::Cell<Option<Stage>> = const { std::cell::Cell::new(None) };
}

#[cfg(test)]
impl Stage {
    pub fn is_broken(self) -> bool {
        BROKEN.get() == Some(self)
    }

    /// Runs `work` with this stage broken, on this thread.
    pub fn broken_in<T>(self, work: impl FnOnce() -> T) -> T {
        BROKEN.set(Some(self));
        let result = work();
        BROKEN.set(None);
        result
    }
}
