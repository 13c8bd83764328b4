//! The whole skyline of a picture's points, on which a choice of a few is shown.

use foldhash::HashMap;
use skyproof_core::{Direction, Env, Missing};

use super::Axis;

/// Points are gathered up to this size before the dominated ones are dropped.
const ROOM_BYTES: u64 = 128 << 20;

pub(super) struct Front {
    /// The values of a point.
    width: usize,
    /// Each has the axis of a term, and then those that break its ties.
    criteria: Vec<Vec<(usize, Direction)>>,
    missing: Missing,
    threads: usize,
    /// The points of each `diff` group end to end, with the group's place in the input.
    groups: HashMap<Vec<String>, (usize, Vec<f64>)>,
    held: usize,
    /// In values, as `held` is.
    room: usize,
}

impl Front {
    pub(super) fn new(axes: &[Axis], missing: Missing, env: &Env) -> Self {
        let mut criteria = Vec::<Vec<_>>::new();
        for (place, axis) in axes.iter().enumerate() {
            match (axis.direction, criteria.last_mut()) {
                (Some(direction), Some(last)) if axis.breaks_tie => last.push((place, direction)),
                (Some(direction), _) => criteria.push(vec![(place, direction)]),
                (None, _) => {}
            }
        }
        let bytes = env.memory.map_or(ROOM_BYTES, |memory| memory / 16);
        Self {
            width: axes.len(),
            criteria,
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
        let mut groups = std::mem::take(&mut self.groups);
        self.held = 0;
        for (_, values) in groups.values_mut() {
            let points = Vec::from_iter(values.chunks_exact(self.width));
            let columns = self.criteria.iter().map(|axes| self.costs(&points, axes));
            let columns = Vec::from_iter(columns);
            let costs = (0..points.len()).flat_map(|row| columns.iter().map(move |it| it[row]));
            let costs = Vec::from_iter(costs);
            let winners = skyproof_vector::skyline(&costs, columns.len(), self.threads);
            *values = winners.iter().flat_map(|&it| points[it]).copied().collect();
            self.held += values.len();
        }
        self.groups = groups;
    }

    /// Of each point in one criterion. Several axes become one by their joint rank.
    fn costs(&self, points: &[&[f64]], axes: &[(usize, Direction)]) -> Vec<i64> {
        let on_axis = |point: &[f64], (axis, direction)| cost(point[axis], direction, self.missing);
        if let [only] = *axes {
            return points.iter().map(|point| on_axis(point, only)).collect();
        }
        let key = |point: &&[f64]| Vec::from_iter(axes.iter().map(|&axis| on_axis(point, axis)));
        let keys = Vec::from_iter(points.iter().map(key));
        let mut sorted = Vec::from_iter(&keys);
        sorted.sort_unstable();
        let rank = |key| sorted.partition_point(|&other| other < key) as i64;
        keys.iter().map(rank).collect()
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
