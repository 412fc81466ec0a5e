//! A seeded mutation fuzzer, with no dependencies, so that unit tests can include it too.
//!
//! By default a run is short and always the same. `FUZZ_SECONDS=120 cargo test fuzz_` runs each
//! target for that long, and `FUZZ_SEED` picks another sequence.
#![allow(dead_code, reason = "each test program uses a part")]

use std::panic::{self, AssertUnwindSafe};
use std::time::{Duration, Instant};

/// A linear congruential generator; its high bits are good enough for tests.
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        ((u128::from(self.0) * bound as u128) >> 64) as usize
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }
}

/// Values at the edges of what parsers accept, as text and as little-endian integers.
#[rustfmt::skip]
const TOKENS: &[&[u8]] = &[
    b"0", b"-1", b"1e99", b"4.5", b"nan", b"45000", b"1073741823", b"2147483647", b"4294967296",
    b"18446744073709551615", b"\n", b"\r\n", b" ", b"\"", b",", b";", b"#", b"%", b"=", b"../", b"/",
    b"\x1b[2J", b"\xef\xbb\xbf", b"\xff\xfe", b"\x1f\x8b\x08", b"\0\0\0\0", b"\x01\0\0\0",
    b"\xff\xff\xff\xff", b"\xff\xff\xff\x7f", b"\xff\xff\xff\x3f", b"\xfe\xff\xff\x3f",
];

/// Calls `trial` with a run's number, `quick_runs` times or for `FUZZ_SECONDS`.
pub fn repeat(quick_runs: usize, mut trial: impl FnMut(usize, &mut Random)) {
    let setting = |name| {
        std::env::var(name)
            .ok()
            .map(|text| text.parse::<u64>().expect(name))
    };
    let deadline = setting("FUZZ_SECONDS").map(|s| Instant::now() + Duration::from_secs(s));
    let mut random = Random::new(setting("FUZZ_SEED").unwrap_or(1));
    let mut runs = 0;
    while deadline.map_or(runs < quick_runs, |end| Instant::now() < end) {
        trial(runs, &mut random);
        runs += 1;
    }
    eprintln!("{runs} inputs tried");
}

/// Feeds `target` damaged copies of `samples`. A panic names the input.
pub fn fuzz(samples: &[impl AsRef<[u8]>], quick_runs: usize, mut target: impl FnMut(&[u8])) {
    repeat(quick_runs, |run, random| {
        let mut input = random.pick(samples).as_ref().to_vec();
        for _ in 0..=random.below(4) {
            let donor = random.pick(samples).as_ref();
            damage(&mut input, donor, random);
        }
        if panic::catch_unwind(AssertUnwindSafe(|| target(&input))).is_err() {
            panic!("run {run} failed on b\"{}\"", input.escape_ascii());
        }
    });
}

fn damage(input: &mut Vec<u8>, donor: &[u8], random: &mut Random) {
    let at = random.below(input.len() + 1);
    let token = *random.pick(TOKENS);
    let mut replace = |start: usize, length: usize, with: &[u8]| {
        input.splice(start..input.len().min(start + length), with.iter().copied());
    };
    match random.below(8) {
        0 => replace(at, 1, &[random.below(256) as u8]),
        1 => replace(at, 1, &[b'0' + random.below(10) as u8]),
        2 => replace(at, random.below(16), &[]),
        3 => replace(at, random.below(3), token),
        4 | 5 => replace(at / 4 * 4, token.len(), token),
        6 => {
            let from = random.below(donor.len() + 1);
            replace(
                at,
                0,
                &donor[from..donor.len().min(from + random.below(64))],
            );
        }
        _ => input.truncate(at),
    }
}
