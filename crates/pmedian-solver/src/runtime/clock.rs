//! A clock that leaves out the time for which the process was suspended, as by Ctrl-Z or `scontrol suspend`.
//!
//! A process gets no notice of SIGSTOP. So the clock's owner reads it many times a second, and a long gap between two
//! readings is taken for a suspension.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::parallel;

/// The shortest gap between two readings that is a suspension.
const LEAST_SUSPENSION: Duration = Duration::from_secs(1);

/// Wall time since a start, without suspensions. It must be read several times a second for as long as it is in use.
#[derive(Debug)]
pub struct Clock(Mutex<Readings>);

#[derive(Debug)]
struct Readings {
    /// The start, moved later by the length of each suspension.
    origin: Instant,
    latest: Instant,
}

impl Readings {
    fn read(&mut self, now: Instant) -> Duration {
        let gap = now - std::mem::replace(&mut self.latest, now);
        if gap >= LEAST_SUSPENSION {
            self.origin += gap;
        }
        now - self.origin
    }
}

impl Clock {
    /// All the time from `started` until now counts.
    pub fn since(started: Instant) -> Self {
        Self(Mutex::new(Readings { origin: started, latest: Instant::now() }))
    }

    pub fn seconds(&self) -> f64 {
        let mut readings = parallel::lock(&self.0);
        readings.read(Instant::now()).as_secs_f64()
    }

    /// The start from which another clock would show the same time as this one.
    pub fn origin(&self) -> Instant {
        let mut readings = parallel::lock(&self.0);
        readings.read(Instant::now());
        readings.origin
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_of_a_second_is_left_out_and_a_shorter_one_is_not() {
        let start = Instant::now();
        let at = |millis| start + Duration::from_millis(millis);
        let mut readings = Readings { origin: start, latest: at(5000) };
        let shown = [5999, 6999, 7019, 60_000].map(|millis| readings.read(at(millis)).as_millis());
        assert_eq!(shown, [5999, 5999, 6019, 6019]);
    }
}
