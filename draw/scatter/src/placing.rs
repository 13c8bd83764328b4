//! Finds room for labels in a panel, one after another. A label stays inside the frame and covers
//! no other label, no mark and no leader. It has a leader unless its own mark is clearly the
//! nearest.

use std::f64::consts::TAU;

use skyproof_canvas::Xy;

use crate::geometry::{Rect, Segment, cross, distance, distance_to_segment};

const DIRECTIONS: u32 = 24;
/// The gaps between a mark and its label that are tried. The first needs no leader.
const GAPS: [f64; 10] = [2.0, 12.0, 22.0, 36.0, 52.0, 70.0, 90.0, 110.0, 135.0, 160.0];
/// So many of them are tried if only some marks can be named anyway.
const SHORT_GAPS: usize = 4;
/// How often those that found no room get to go first.
const RETRIES: usize = 6;
/// A label without a leader keeps this far from other marks that it could be taken to name.
const CLEARANCE: f64 = 10.0;
/// What counts against a place, in pixels of its gap.
const COST_OF_FACING_ROWS: f64 = 8.0;
const COST_OF_COVERING_STEPS: f64 = 30.0;
const COST_OF_CROWDING_A_MARK: f64 = 14.0;
const COST_OF_PASSING_A_MARK: f64 = 40.0;

#[derive(Clone, Copy)]
pub(crate) struct Disc {
    pub(crate) centre: Xy,
    pub(crate) radius: f64,
    /// It is of the answer, and so may have a label.
    pub(crate) is_answer: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Placed {
    pub(crate) area: Rect,
    pub(crate) leader: Option<Segment>,
}

pub(crate) struct Room {
    pub(crate) frame: Rect,
    pub(crate) marks: Vec<Disc>,
    pub(crate) steps: Vec<Segment>,
    /// The direction in which all is better, where a front has no rows. It is one pixel long.
    pub(crate) open_side: Xy,
}

impl Room {
    /// Each of `labels` is a mark and the size of its text. Gives the places of up to `most`, of
    /// which the earlier are served first.
    pub(crate) fn place_all(&self, labels: &[(Disc, Xy)], most: usize) -> Vec<Option<Placed>> {
        let mut order = Vec::from_iter(0..labels.len());
        if labels.len() > most {
            return self.place_in_order(labels, &order, &GAPS[..SHORT_GAPS], most);
        }
        let first = self.place_in_order(labels, &order, &GAPS, most);
        let mut places = first.clone();
        for _ in 0..RETRIES {
            if places.iter().any(Option::is_none) {
                order.sort_by_key(|&label| places[label].is_some());
                places = self.place_in_order(labels, &order, &GAPS, most);
            }
        }
        match places.iter().all(Option::is_some) {
            true => places,
            false => first,
        }
    }

    fn place_in_order(
        &self,
        labels: &[(Disc, Xy)],
        order: &[usize],
        gaps: &[f64],
        most: usize,
    ) -> Vec<Option<Placed>> {
        let mut places = vec![None; labels.len()];
        let mut taken = Vec::new();
        for &label in order {
            if taken.len() < most {
                let (mark, size) = labels[label];
                places[label] = self.best_place(mark, size, gaps, &taken);
                taken.extend(places[label]);
            }
        }
        places
    }

    fn best_place(&self, mark: Disc, size: Xy, gaps: &[f64], taken: &[Placed]) -> Option<Placed> {
        let reach = mark.radius + gaps[gaps.len() - 1] + 2.0 * CLEARANCE;
        let near = Rect::around(mark.centre, (2.0 * size.0, 2.0 * size.1)).grown(reach);
        let is_near = |other: &&Disc| near.distance(other.centre) < other.radius;
        let marks = Vec::from_iter(self.marks.iter().filter(is_near).copied());
        let steps = Vec::from_iter(self.steps.iter().filter_map(|&step| near.clip(step)));

        let mut best: Option<(f64, Placed)> = None;
        for &gap in gaps {
            for turn in 0..DIRECTIONS {
                let (down, across) = (f64::from(turn) / f64::from(DIRECTIONS) * TAU).sin_cos();
                let facing = across * self.open_side.0 + down * self.open_side.1;
                let least = gap + COST_OF_FACING_ROWS * (1.0 - facing);
                let to_beat = best.map_or(f64::INFINITY, |(cost, _)| cost);
                let place = beside(mark, size, (across, down), gap);
                if least >= to_beat
                    || !self.is_free(place, taken)
                    || covers_a_mark(place, mark, &marks)
                {
                    continue;
                }
                let cost = least + clutter(place, mark, &marks, &steps);
                if cost < to_beat {
                    best = Some((cost, place));
                }
            }
        }
        best.map(|(_, place)| place)
    }

    fn is_free(&self, place: Placed, taken: &[Placed]) -> bool {
        let cuts = |leader: Option<Segment>, area: Rect| {
            leader.is_some_and(|leader| area.grown(1.0).clip(leader).is_some())
        };
        let clashes = |other: &Placed| {
            let leaders = place.leader.zip(other.leader);
            place.area.grown(1.0).overlaps(other.area)
                || cuts(place.leader, other.area)
                || cuts(other.leader, place.area)
                || leaders.is_some_and(|(own, other)| cross(own, other))
        };
        self.frame.grown(-2.0).holds(place.area) && !taken.iter().any(clashes)
    }
}

/// The label's side or corner that faces the mark is `gap` away from it.
fn beside(mark: Disc, (width, height): Xy, (across, down): Xy, gap: f64) -> Placed {
    let (x, y) = mark.centre;
    let outward = |length: f64| (x + length * across, y + length * down);
    let tip = outward(mark.radius + gap);
    let centre = (
        tip.0 + width / 2.0 * (4.0 * across).clamp(-1.0, 1.0),
        tip.1 + height / 2.0 * (1.5 * down).clamp(-1.0, 1.0),
    );
    Placed {
        area: Rect::around(centre, (width, height)),
        leader: (gap > GAPS[0]).then(|| [outward(mark.radius), tip]),
    }
}

/// Or could be taken to name another.
fn covers_a_mark(place: Placed, own: Disc, marks: &[Disc]) -> bool {
    marks.iter().any(|other| {
        let is_elsewhere = distance(other.centre, own.centre) > 0.5;
        let clearance = match place.leader {
            None if is_elsewhere && other.is_answer => CLEARANCE,
            None => 0.0,
            Some(_) => 2.0,
        };
        place.area.distance(other.centre) < other.radius + clearance
    })
}

fn clutter(place: Placed, own: Disc, marks: &[Disc], steps: &[Segment]) -> f64 {
    let covers_steps = steps.iter().any(|&step| place.area.clip(step).is_some());
    let passes_a_mark = place.leader.is_some_and(|leader| {
        marks.iter().any(|other| {
            distance(other.centre, own.centre) > own.radius / 2.0
                && distance_to_segment(other.centre, leader) < other.radius + 1.0
        })
    });
    let crowds_a_mark = marks.iter().any(|other| {
        other.is_answer
            && distance(other.centre, own.centre) > 4.0 * CLEARANCE
            && place.area.distance(other.centre) < other.radius + 2.0 * CLEARANCE
    });
    f64::from(crowds_a_mark) * COST_OF_CROWDING_A_MARK
        + f64::from(covers_steps) * COST_OF_COVERING_STEPS
        + f64::from(passes_a_mark) * COST_OF_PASSING_A_MARK
}
