//! The SkyMap operator: maps pairs and keeps their skyline up to date, in the self-organising
//! window of Börzsönyi, Kossmann and Stocker's block-nested loops. Equal results share an entry, so
//! that they do not meet each other.
//!
//! The paper does not say how its baselines keep their skyline, so [`WINDOW`] also gives them the
//! plain window of block-nested loops, in which no winner moves forward and each result has its own
//! entry.

use skyproof_classic::Window;
use skyproof_core::{Counter, DOMINANCE_TESTS, Env, Meter, Pair, Param, Sink, Stage};

use crate::keyed::Keyed;
use crate::mapper::Mapper;
use crate::mapping::Mapping;
use crate::rows::Run;
use crate::ties::{Emitter, Ties};

const PLAIN: &str = "plain";
pub(crate) const WINDOW: Param = Param::choice(
    "window",
    Stage::Query,
    &["self-organising", PLAIN],
    "Whether a result that dominates a new pair moves toward the front of the running skyline.",
);

pub(crate) struct SkyMap<'a> {
    mapping: &'a Mapping,
    meter: Meter,
    is_plain: bool,
    pub mapper: Mapper<'a>,
    pub window: Window<i64, Ties>,
    pub tests: Counter,
}

impl<'a> SkyMap<'a> {
    pub(crate) fn new(mapping: &'a Mapping, meter: &Meter) -> Self {
        let mapper = Mapper::new(mapping, meter);
        let window = Window::new(mapping.dims());
        Self {
            mapping,
            meter: meter.clone(),
            is_plain: false,
            mapper,
            window,
            tests: meter.counter(DOMINANCE_TESTS),
        }
    }

    /// With the window that [`WINDOW`] names.
    pub(crate) fn chosen(mapping: &'a Mapping, env: &Env) -> Self {
        Self {
            is_plain: env.params.choice(&WINDOW) == PLAIN,
            ..Self::new(mapping, &env.meter)
        }
    }

    /// Takes in every pair of a left and a right row.
    pub(crate) fn join(&mut self, runs: [Run; 2]) {
        if self.is_plain {
            return self.join_into_plain_window(runs);
        }
        self.mapper.join(
            runs,
            #[inline(always)]
            |point, pair| {
                if let Some(ties) = self.window.offer(point, &mut self.tests) {
                    ties.push(pair);
                }
            },
        );
    }

    fn join_into_plain_window(&mut self, runs: [Run; 2]) {
        self.mapper.join(
            runs,
            #[inline(always)]
            |point, pair| {
                if self.window.admits(point, &mut self.tests, |_| {}) {
                    self.window.push(point, Ties::of(pair));
                }
            },
        );
    }

    pub(crate) fn finish(mut self, keyed: &Keyed, out: &mut Sink<Pair>) {
        self.mapper.results.flush();
        self.tests.flush();
        let mut emitter = Emitter::default();
        emitter.emit(&self.window, out);
        emitter.finish(keyed, self.mapping, &self.meter, out);
    }
}
