//! Takes times, and prints them.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// The times of several runs, in rising order.
pub(crate) struct Times(Vec<Duration>);

impl Times {
    /// Times `work`, after one run that warms the caches.
    pub(crate) fn of<T>(runs: usize, mut work: impl FnMut() -> T) -> Self {
        black_box(work());
        let mut timed = |_| {
            let start = Instant::now();
            black_box(work());
            start.elapsed()
        };
        (0..runs).map(&mut timed).collect()
    }

    pub(crate) fn percentile(&self, percent: usize) -> Duration {
        self.0[(self.0.len() * percent).div_ceil(100).max(1) - 1]
    }

    pub(crate) fn median(&self) -> Duration {
        self.percentile(50)
    }
}

impl FromIterator<Duration> for Times {
    fn from_iter<I: IntoIterator<Item = Duration>>(times: I) -> Self {
        let mut times: Vec<Duration> = times.into_iter().collect();
        times.sort_unstable();
        Self(times)
    }
}

pub(crate) fn ms(time: Duration) -> String {
    format!("{:.2} ms", time.as_secs_f64() * 1e3)
}

pub(crate) fn row(what: &str, figure: &str) {
    println!("{what:<58} {figure}");
}
