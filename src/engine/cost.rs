//! The one unit of all cost models.
//!
//! Costs choose the method, its moduli and the number of pages. They may be retuned at any time, since what a
//! page holds, counts and sums follows from the stored definition alone. `scripts/forecast` sets each model
//! against the time that it forecasts.

/// A tuning constant: nanoseconds of one core of an AMD Zen 5.
#[derive(Debug, Clone, Copy)]
pub struct Cost(f64);

impl Cost {
    pub const fn nanos(nanos: f64) -> Cost {
        Cost(nanos)
    }

    #[inline]
    pub fn get(self) -> f64 {
        #[cfg(test)]
        if let Some(seed) = RETUNED.get() {
            let eighths = super::audit::scramble(seed ^ self.0.to_bits()) % 64 + 1;
            return self.0 * eighths as f64 / 8.0;
        }
        self.0
    }
}

#[cfg(test)]
thread_local! {
    static RETUNED: std::cell::Cell<Option<u64>> = const { std::cell::Cell::new(None) };
}

/// Runs `work`, on this thread, with each cost between an eighth and eight times its value.
#[cfg(test)]
pub fn retuned_in<T>(seed: u64, work: impl FnOnce() -> T) -> T {
    RETUNED.set(Some(seed));
    let result = work();
    RETUNED.set(None);
    result
}
