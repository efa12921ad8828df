//! Sends a stream of numbers from one task to another in several ways, and compares their times.

mod by_hand;
mod generated;
mod with_rumpsteak;

use std::time::{Duration, Instant};

use tokio::runtime::{Builder, Runtime};

const VALUES: u64 = 1_000_000;
const RUNS: usize = 31;

/// Gives the sum that the receiver has sent back.
type Way = fn(&Runtime) -> u64;

const WAYS: [(&str, Way); 4] = [
    ("by hand, unbounded", |runtime| runtime.block_on(by_hand::unbounded())),
    ("by hand, bounded", |runtime| runtime.block_on(by_hand::bounded())),
    ("generated", |runtime| runtime.block_on(generated::sum())),
    ("rumpsteak", |runtime| runtime.block_on(with_rumpsteak::sum())),
];

fn main() -> std::io::Result<()> {
    compare("one thread", &Builder::new_current_thread().build()?);
    compare("two threads", &Builder::new_multi_thread().worker_threads(2).build()?);
    Ok(())
}

fn compare(title: &str, runtime: &Runtime) {
    let mut times = WAYS.map(|_| Vec::new());
    // The ways take turns, so that a slow moment of the machine hits them alike.
    for _ in 0..RUNS {
        for ((_, way), times) in WAYS.iter().zip(&mut times) {
            let start = Instant::now();
            assert_eq!(way(runtime), (0..VALUES).sum::<u64>());
            times.push(start.elapsed());
        }
    }
    let medians = times.map(median);
    println!("\n{VALUES} values on {title}: the median, and its ratio to the faster way by hand");
    for ((name, _), time) in WAYS.iter().zip(medians) {
        let ratio = time.div_duration_f64(medians[0].min(medians[1]));
        println!("{name:<20} {:>6.1} ms {ratio:>6.2}", time.as_secs_f64() * 1e3);
    }
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort_unstable();
    times[times.len() / 2]
}
