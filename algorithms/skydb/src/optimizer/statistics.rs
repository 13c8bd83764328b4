//! What the cost model knows of a query: exact counts from the hash join, and estimates from a
//! sample of the pairs.
//!
//! Skyline sizes follow Chaudhuri, Dalvi and Kaushik, as the paper proposes: the skyline of n
//! points has A·(ln n)^B, with A and B fitted to two sizes of sample. The sample's skyline is
//! weaker than the real one, so the shares that it leaves open are too high rather than too low.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;
use skyproof_classic::Window;
use skyproof_classic::dominance::dominates;
use skyproof_core::expr::{Binary, Interval, Unary};
use skyproof_core::{Counter, DOMINANCE_TESTS, Env};

use crate::corner_join::threads;
use crate::fagin::looks_up_partners;
use crate::keyed::Keyed;
use crate::mapper::Mapper;
use crate::mapping::Mapping;
use crate::push_through::PushThrough;
use crate::rows::Rows;
use crate::skin::default_partitions;
use crate::{LEFT, RIGHT, SIDES};

/// The sample grows with the tables, so that planning stays a small part of any query.
const ROWS_A_SAMPLE: usize = 512;
const SAMPLE_SIZES: [usize; 2] = [32, 512];
/// The smaller samples are this many parts of the whole one.
const PARTS: usize = 8;
/// Push-through is quadratic where it drops nothing.
const MOST_PUSHED: usize = 64;

#[derive(Debug, Clone, Default)]
pub(super) struct Statistics {
    pub rows: f64,
    pub keys: f64,
    pub pairs: f64,
    pub columns: f64,
    pub dims: f64,
    pub partitions: f64,
    /// How many the corner join would use.
    pub threads: f64,
    pub one_sided: bool,
    /// Fagin-JF-SL+ would look up all partners of a row.
    pub looks_up_partners: bool,
    /// Push-through can drop rows of at least one table.
    pub is_monotone: bool,
    /// The distinct points of the answer, and the further pairs that tie with them.
    pub results: f64,
    pub ties: f64,
    /// The tests that a window makes for a pair that loses.
    pub tests_a_pair: f64,
    /// For each side, how many rows a pair's key has, and how many of them push-through keeps.
    pub key_rows: [f64; 2],
    pub kept_rows: [f64; 2],
    /// For each side, the share of rows whose best corner with the whole other side no result
    /// dominates.
    pub open_rows: [f64; 2],
    /// The share of pairs between rows whose corners the one strongest result leaves open.
    pub listed_pairs: f64,
    /// The share of pairs within a region's width of the skyline.
    pub open_regions: f64,
}

impl Statistics {
    pub(super) fn gather(keyed: &Keyed, mapping: &Mapping, env: &Env) -> Self {
        let mut statistics = Self {
            rows: keyed.rows() as f64,
            keys: keyed.keys() as f64,
            pairs: keyed.pairs as f64,
            columns: keyed
                .tables
                .iter()
                .map(|table| table.columns() as f64)
                .sum::<f64>()
                / 2.0,
            dims: mapping.dims() as f64,
            partitions: default_partitions(keyed) as f64,
            threads: threads(keyed, env) as f64,
            one_sided: mapping.one_sided,
            looks_up_partners: looks_up_partners(env),
            ..Self::default()
        };
        if keyed.pairs > 0 {
            let mut sample = Sample::draw(keyed, mapping, env);
            let skyline = sample.size_the_skyline(&mut statistics);
            sample.try_corners(&skyline, &mut statistics);
            sample.try_regions(&skyline, &mut statistics);
            sample.try_push_through(&mut statistics);
        }
        statistics
    }
}

struct Sample<'a> {
    mapping: &'a Mapping,
    /// Pair `i` is made of row `i` of each side.
    rows: [Rows; 2],
    bounds: Vec<Interval>,
    points: Vec<i64>,
    size: usize,
    key_rows: [f64; 2],
    tests: Counter,
}

impl<'a> Sample<'a> {
    /// Evenly spaced over the keys by their pairs, and at random within a key.
    fn draw(keyed: &Keyed, mapping: &'a Mapping, env: &Env) -> Self {
        let size =
            (keyed.rows() / ROWS_A_SAMPLE).clamp(SAMPLE_SIZES[0], SAMPLE_SIZES[1]) / PARTS * PARTS;
        let mut random = Pcg64Mcg::seed_from_u64(env.seed);
        let mut numbers = [Vec::new(), Vec::new()];
        let mut key_rows = [0.0; 2];
        let mut key = 0;
        let mut passed = keyed.pairs_of(0);
        for draw in 0..size {
            let place =
                (u128::from(keyed.pairs) * (2 * draw + 1) as u128 / (2 * size) as u128) as u64;
            while passed <= place {
                key += 1;
                passed += keyed.pairs_of(key);
            }
            for side in SIDES {
                let rows = keyed.tables[side].rows_of(key);
                numbers[side].push(rows[(random.next_u64() % rows.len() as u64) as usize]);
                key_rows[side] += rows.len() as f64 / size as f64;
            }
        }
        let mut rows = mapping.empty_rows();
        let mut bounds = mapping.empty_bounds();
        let mut points = Vec::new();
        for side in SIDES {
            rows[side].load(&keyed.tables[side], &mapping.terms[side], &numbers[side]);
        }
        mapping.bound(&rows, &mut bounds);
        let mut mapper = Mapper::new(mapping, &env.meter);
        for at in 0..size {
            mapper.join(
                rows.each_ref().map(|rows| rows.run(at..at + 1)),
                |point, _| points.extend_from_slice(point),
            );
        }
        Self {
            mapping,
            rows,
            bounds,
            points,
            size,
            key_rows,
            tests: env.meter.counter(DOMINANCE_TESTS),
        }
    }

    fn size_the_skyline(&mut self, statistics: &mut Statistics) -> Window<i64, usize> {
        let dims = self.mapping.dims();
        let mut whole = Window::new(dims);
        let mut part = Window::<_, usize>::new(dims);
        let mut in_parts = 0;
        for first in 0..PARTS {
            part.clear();
            let points = self.points.chunks_exact(dims).skip(first).step_by(PARTS);
            for point in points {
                if let Some(copies) = part.offer(point, &mut self.tests) {
                    *copies += 1;
                }
            }
            for (at, more) in part.tags().iter().enumerate() {
                if let Some(copies) = whole.offer(part.point(at), &mut self.tests) {
                    *copies += more;
                }
            }
            in_parts += part.len();
        }
        statistics.results = extrapolate(self.size, in_parts, whole.len(), statistics.pairs);
        let tied_share =
            (whole.tags().iter().sum::<usize>() - whole.len()) as f64 / self.size as f64;
        statistics.ties = tied_share * (statistics.pairs - statistics.results);
        // A loser meets few points where most points beat it, and that is where the sample's
        // skyline is small.
        let undominated = whole.len() as f64 / self.size as f64;
        statistics.tests_a_pair = 1.0 + undominated * statistics.results.sqrt();
        whole
    }

    fn try_corners(&mut self, skyline: &Window<i64, usize>, statistics: &mut Statistics) {
        // Offering moves the point that wins most to the front.
        let strongest = skyline.point(0);
        let mut corner = vec![0; self.mapping.dims()];
        statistics.listed_pairs = 1.0;
        for side in SIDES {
            let mut bounds = self.bounds.clone();
            let mut open = 0;
            let mut listed = 0;
            for at in 0..self.size {
                let own = bounds[self.mapping.terms_of(side)].iter_mut();
                for (bound, &term) in own.zip(self.rows[side].row(at)) {
                    *bound = Interval::around([term]);
                }
                self.mapping.best_corner(&bounds, &mut corner);
                listed += usize::from(!dominates(strongest, &corner));
                open += usize::from(!skyline.dominates(&corner, &mut self.tests));
            }
            statistics.open_rows[side] = open as f64 / self.size as f64;
            statistics.listed_pairs *= listed as f64 / self.size as f64;
        }
    }

    /// Puts a partition's box around each row of a pair.
    fn try_regions(&mut self, skyline: &Window<i64, usize>, statistics: &mut Statistics) {
        let steps = Binary::Power.apply(statistics.partitions, 1.0 / statistics.columns.max(1.0));
        let mut bounds = self.bounds.clone();
        let mut corner = vec![0; self.mapping.dims()];
        let mut open = 0;
        for at in 0..self.size {
            let terms = self.rows[LEFT]
                .row(at)
                .iter()
                .chain(self.rows[RIGHT].row(at));
            for ((bound, whole), term) in bounds.iter_mut().zip(&self.bounds).zip(terms) {
                let reach = (whole.high - whole.low) / steps / 2.0;
                *bound = if whole.is_finite() {
                    Interval::new(term - reach, term + reach)
                } else {
                    *whole
                };
            }
            self.mapping.best_corner(&bounds, &mut corner);
            open += usize::from(!skyline.dominates(&corner, &mut self.tests));
        }
        statistics.open_regions = open as f64 / self.size as f64;
    }

    /// Treats some of the sample's rows as if they had one key. This reorders them, so it comes
    /// last.
    fn try_push_through(&mut self, statistics: &mut Statistics) {
        let mut pruner = PushThrough::new(self.mapping);
        pruner.confine(&self.bounds);
        statistics.is_monotone = SIDES.iter().any(|&side| pruner.applies(side));
        statistics.key_rows = self.key_rows;
        let size = self.size.min(MOST_PUSHED);
        let part = size / PARTS;
        for side in SIDES {
            let rows = &mut self.rows[side];
            let mut in_parts = 0;
            let tests = &mut self.tests;
            for start in (0..size).step_by(part) {
                for at in start..pruner.prune(side, rows, start..start + part, tests) {
                    rows.swap(in_parts, at);
                    in_parts += 1;
                }
            }
            let in_whole = pruner.prune(side, rows, 0..in_parts, tests);
            statistics.kept_rows[side] = match in_whole == size {
                true => self.key_rows[side],
                false => extrapolate(size, in_parts, in_whole, self.key_rows[side]),
            };
        }
    }
}

/// The skyline of `points`, from those of a sample's parts together and of its whole.
fn extrapolate(size: usize, in_parts: usize, in_whole: usize, points: f64) -> f64 {
    let ln = |x: f64| Unary::Ln.apply(x);
    let size = size as f64;
    let small = in_parts as f64 / PARTS as f64;
    let large = in_whole as f64;
    // Counting one more point keeps the logarithms positive.
    let growth = ln(large / small).max(0.0) / ln(ln(size + 1.0) / ln(size / PARTS as f64 + 1.0));
    let scale = Binary::Power.apply(ln(points + 1.0) / ln(size + 1.0), growth);
    (large * scale).clamp(1.0, points.max(1.0))
}
