//! How far a search or a verification has come.

#[derive(Debug, Clone, Copy)]
pub struct Progress {
    pub done: u64,
    pub total: u64,
    /// The CPU time of the pages that are done.
    pub page_seconds: f64,
    pub workers: u64,
}
