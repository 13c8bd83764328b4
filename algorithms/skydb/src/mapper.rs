//! The Map operator on pairs of rows.

use skyproof_core::expr::Interval;
use skyproof_core::{Counter, Meter, Pair};

use crate::mapping::Mapping;
use crate::rows::{Run, unrolled};
use crate::{JOIN_RESULTS, LEFT, RIGHT};

/// Makes and counts join results.
pub(crate) struct Mapper<'a> {
    mapping: &'a Mapping,
    terms: Vec<f64>,
    /// The same as a box, where they are rounded.
    bounds: Vec<Interval>,
    point: Vec<i64>,
    pub results: Counter,
}

impl<'a> Mapper<'a> {
    pub(crate) fn new(mapping: &'a Mapping, meter: &Meter) -> Self {
        let terms = vec![0.0; mapping.terms_of(RIGHT).end];
        let point = vec![0; mapping.dims()];
        Self {
            mapping,
            terms,
            bounds: mapping.empty_bounds(),
            point,
            results: meter.counter(JOIN_RESULTS),
        }
    }

    /// Visits every pair of a left and a right row, with its ranks, or the best that
    /// rounding allows.
    #[inline(always)]
    pub(crate) fn join(&mut self, [left, right]: [Run; 2], mut visit: impl FnMut(&[i64], Pair)) {
        self.results
            .add(left.numbers.len() as u64 * right.numbers.len() as u64);
        let Self {
            mapping,
            terms,
            bounds,
            point,
            ..
        } = self;
        let pair = |left: u32, right: u32| Pair {
            left: left.into(),
            right: right.into(),
        };
        if mapping.additive {
            return unrolled(
                mapping.dims(),
                #[inline(always)]
                |dims| {
                    let outputs = &mapping.outputs[..dims];
                    let point = &mut point[..dims];
                    for (left_terms, &left) in left.terms.chunks_exact(dims).zip(left.numbers) {
                        for (right_terms, &right) in
                            right.terms.chunks_exact(dims).zip(right.numbers)
                        {
                            for dim in 0..dims {
                                point[dim] = outputs[dim].rank(left_terms[dim] + right_terms[dim]);
                            }
                            visit(point, pair(left, right));
                        }
                    }
                },
            );
        }
        let widths = mapping.terms.each_ref().map(Vec::len);
        for (left_terms, &left) in left.terms.chunks_exact(widths[LEFT]).zip(left.numbers) {
            terms[..widths[LEFT]].copy_from_slice(left_terms);
            for (right_terms, &right) in right.terms.chunks_exact(widths[RIGHT]).zip(right.numbers)
            {
                terms[widths[LEFT]..].copy_from_slice(right_terms);
                for (rank, output) in point.iter_mut().zip(&mapping.outputs) {
                    *rank = output.rank(output.formula.of_row(terms));
                }
                if !mapping.is_rounded.is_empty() {
                    for (bound, &term) in bounds.iter_mut().zip(&*terms) {
                        *bound = Interval::around([term]);
                    }
                    mapping.best_corner(bounds, point);
                }
                visit(point, pair(left, right));
            }
        }
    }
}
