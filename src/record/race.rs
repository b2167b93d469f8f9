//! Chooses between mapping a file and reading it, by timing both as the job runs.
//!
//! Mapping saves a copy but costs work for each page. Which is dearer depends on the processor, on the number of
//! threads, and on how large the page cache's pieces of this file are, which nothing reports.

use std::time::{Duration, Instant};

/// The slower way gets one lap in this many, in case it has become the faster.
const RETRY: u64 = 32;

pub(super) struct Race {
    /// The chunks in a lap, which all go one way.
    lap: u64,
    started: Instant,
    is_mapping: bool,
    /// The last two laps' times for reading, and for mapping. The shorter counts, since a delay is seldom the way's own.
    times: [[Duration; 2]; 2],
}

impl Race {
    pub(super) fn new(lap: u64) -> Self {
        Self { lap, started: Instant::now(), is_mapping: true, times: Default::default() }
    }

    /// Whether to map the chunk of this number. They must be asked about in order.
    pub(super) fn should_map(&mut self, chunk: u64, now: impl FnOnce() -> Instant) -> bool {
        // Threads start their chunks together, so the time between two says nothing; and so large a copy leaves the cache.
        if self.lap < 2 || chunk == 0 || !chunk.is_multiple_of(self.lap) {
            return self.is_mapping;
        }
        let (laps, now) = (chunk / self.lap, now());
        let time = now - std::mem::replace(&mut self.started, now);
        // The first lap also starts the job.
        if laps > 1 {
            let times = &mut self.times[usize::from(self.is_mapping)];
            *times = [times[1], time];
        }
        let [reading, mapping] = self.times.map(|[one, other]| one.min(other));
        self.is_mapping = (mapping < reading) != laps.is_multiple_of(RETRY);
        self.is_mapping
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether each lap is mapped, given what a chunk of each lap costs to read and to map.
    fn laps(costs: impl Iterator<Item = [u64; 2]>) -> Vec<bool> {
        let mut race = Race::new(4);
        let mut now = race.started;
        let lap = |(lap, costs): (usize, [u64; 2])| {
            let ways = [0, 1, 2, 3].map(|chunk| {
                let is_mapped = race.should_map(4 * lap as u64 + chunk, || now);
                now += Duration::from_micros(costs[usize::from(is_mapped)]);
                is_mapped
            });
            assert_eq!(ways, [ways[0]; 4]);
            ways[0]
        };
        costs.enumerate().map(lap).collect()
    }

    #[test]
    fn it_settles_on_the_faster_way_and_follows_a_change() {
        let costs = (0..200).map(|lap| if lap < 100 { [50, 70] } else { [50, 30] });
        let mapped = |laps: &[bool]| laps.iter().filter(|&&is_mapped| is_mapped).count();
        let laps = laps(costs);
        assert_eq!((mapped(&laps[5..100]), mapped(&laps[129..])), (3, 69));
    }

    #[test]
    fn one_slow_lap_changes_nothing() {
        let laps = laps((0..30).map(|lap| if lap == 10 { [900, 900] } else { [50, 30] }));
        assert!(laps[5..].iter().all(|&is_mapped| is_mapped));
    }
}
