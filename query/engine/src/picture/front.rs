//! The whole skyline of a picture's points, on which a choice of a few is shown.

use foldhash::HashMap;
use skyproof_core::{Direction, Env, Missing};

/// Points are gathered up to this size before the dominated ones are dropped.
const ROOM_BYTES: u64 = 128 << 20;

pub(super) struct Front {
    /// That of each axis. An axis without one is not compared.
    directions: Vec<Option<Direction>>,
    missing: Missing,
    threads: usize,
    /// The points of each `diff` group end to end, with the group's place in the input.
    groups: HashMap<Vec<String>, (usize, Vec<f64>)>,
    held: usize,
    /// In values, as `held` is.
    room: usize,
}

impl Front {
    pub(super) fn new(directions: Vec<Option<Direction>>, missing: Missing, env: &Env) -> Self {
        let bytes = env.memory.map_or(ROOM_BYTES, |memory| memory / 16);
        Self {
            directions,
            missing,
            threads: env.threads,
            groups: HashMap::default(),
            held: 0,
            room: bytes.min(ROOM_BYTES) as usize / size_of::<f64>(),
        }
    }

    pub(super) fn add(&mut self, point: &[f64], group: Vec<String>) {
        let next = self.groups.len();
        let (_, points) = self.groups.entry(group).or_insert((next, Vec::new()));
        points.extend(point);
        self.held += point.len();
        if self.held > self.room {
            self.drop_dominated();
            self.room = self.room.max(2 * self.held);
        }
    }

    /// Each group's cells and its points end to end, in the order of the input.
    pub(super) fn finish(mut self) -> impl Iterator<Item = (Vec<String>, Vec<f64>)> {
        self.drop_dominated();
        let mut groups = Vec::from_iter(self.groups);
        groups.sort_unstable_by_key(|(_, (place, _))| *place);
        groups
            .into_iter()
            .map(|(cells, (_, points))| (cells, points))
    }

    fn drop_dominated(&mut self) {
        let width = self.directions.len();
        let compared = self.directions.iter().flatten().count();
        self.held = 0;
        for (_, points) in self.groups.values_mut() {
            let values = points.iter().zip(self.directions.iter().cycle());
            let costs = values.filter_map(|(&value, &direction)| {
                direction.map(|direction| cost(value, direction, self.missing))
            });
            let winners = skyproof_vector::skyline(&Vec::from_iter(costs), compared, self.threads);
            let point = |winner: usize| &points[winner * width..][..width];
            *points = winners.into_iter().flat_map(point).copied().collect();
            self.held += points.len();
        }
    }
}

/// Smaller is better, and a missing value lies beyond the infinities.
fn cost(value: f64, direction: Direction, missing: Missing) -> i64 {
    let size = match value.is_nan() {
        true if missing == Missing::Best => return i64::MIN,
        true => return i64::MAX,
        // The bits of floats without a sign rise as the floats do.
        false => value.abs().to_bits() as i64,
    };
    if (value < 0.0) == (direction == Direction::Max) {
        size
    } else {
        -size
    }
}
