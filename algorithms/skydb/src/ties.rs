//! Pairs that map to one point. A join can have billions, and the next key may dominate them all.
//!
//! So a running skyline keeps only so many for each point. The few points that are in the answer
//! and have reached the limit get their pairs from a second pass over the join.

use std::collections::BTreeSet;

use skyproof_classic::Window;
use skyproof_core::{Meter, Pair, Sink};

use crate::keyed::Keyed;
use crate::mapper::Mapper;
use crate::mapping::Mapping;

const MOST_KEPT: usize = 1 << 16;

#[derive(Default)]
pub(crate) struct Ties(Vec<Pair>);

impl Ties {
    pub(crate) fn of(pair: Pair) -> Self {
        Self(vec![pair])
    }

    #[inline]
    pub(crate) fn push(&mut self, pair: Pair) {
        if self.0.len() < MOST_KEPT {
            self.0.push(pair);
        }
    }
}

/// Gives the pairs of points that are certain.
#[derive(Default)]
pub(crate) struct Emitter {
    incomplete: BTreeSet<Vec<i64>>,
}

impl Emitter {
    pub(crate) fn emit(&mut self, certain: &Window<i64, Ties>, out: &mut Sink<Pair>) {
        for (at, Ties(pairs)) in certain.tags().iter().enumerate() {
            if pairs.len() < MOST_KEPT {
                for &pair in pairs {
                    out.emit(pair);
                }
            } else {
                self.incomplete.insert(certain.point(at).to_vec());
            }
        }
    }

    pub(crate) fn finish(
        self,
        keyed: &Keyed,
        mapping: &Mapping,
        meter: &Meter,
        out: &mut Sink<Pair>,
    ) {
        if self.incomplete.is_empty() {
            return;
        }
        let mut mapper = Mapper::new(mapping, meter);
        let mut rows = mapping.empty_rows();
        for key in 0..keyed.keys() {
            mapping.load_key(keyed, key, &mut rows);
            mapper.join(
                rows.each_ref().map(|rows| rows.run(rows.all())),
                |point, pair| {
                    if self.incomplete.contains(point) {
                        out.emit(pair);
                    }
                },
            );
        }
    }
}
