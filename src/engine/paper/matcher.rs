//! What the four algorithms have in common.

/// Finds which probed values may be among the stored ones.
pub trait Matcher: Send {
    /// Forgets all stored values.
    fn clear(&mut self);
    fn store(&mut self, values: &[u64]);
    fn finish_storing(&mut self) {}
    /// Adds to `hits` each value that is stored, now or in `finish_probing`, and maybe others.
    fn probe(&mut self, values: &[u64], hits: &mut Vec<u64>);
    fn finish_probing(&mut self, _hits: &mut Vec<u64>) {}
}
