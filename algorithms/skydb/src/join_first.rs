//! The plans that join first and take the skyline later (section 2 of the paper). None gives a
//! result before its end.
//!
//! The paper has one line on each. Our readings: the join is a hash join, whose table is built in
//! `prepare`, and the skyline is found by block-nested loops. JF-SL+ has no push-through, which is
//! a plan of its own.

use skyproof_classic::Window;
use skyproof_core::{DOMINANCE_TESTS, Env, Error, Pair, Result, Sink};

use crate::keyed::Keyed;
use crate::mapper::Mapper;
use crate::mapping::Mapping;
use crate::push_through::PushThrough;
use crate::sky_map::SkyMap;
use crate::{LEFT, RIGHT, SIDES};

/// What JF-SL holds for each joined pair.
pub(crate) fn pair_bytes(dims: usize) -> u64 {
    (size_of::<[u32; 2]>() + dims * size_of::<i64>()) as u64
}

/// JF-SL: makes all pairs, and then takes their skyline.
pub(crate) fn jf_sl(
    keyed: &Keyed,
    mapping: &Mapping,
    env: &Env,
    out: &mut Sink<Pair>,
) -> Result<()> {
    let needed = keyed.pairs.saturating_mul(pair_bytes(mapping.dims()));
    let need = format!("holding all {} pairs takes {needed} bytes", keyed.pairs);
    if let Some(memory) = env.memory.filter(|&memory| needed > memory) {
        return Err(Error::Declined(format!("{need}, and {memory} are allowed")));
    }
    let mut points = Vec::new();
    let mut pairs = Vec::new();
    {
        let _phase = env.meter.phase("join");
        let mut mapper = Mapper::new(mapping, &env.meter);
        let mut rows = mapping.empty_rows();
        for key in 0..keyed.keys() {
            mapping.load_key(keyed, key, &mut rows);
            let partners = rows[RIGHT].all();
            for at in rows[LEFT].all() {
                let room = points
                    .try_reserve(partners.len() * mapping.dims())
                    .and(pairs.try_reserve(partners.len()));
                room.map_err(|_| Error::Failed(format!("{need}, and memory ran out")))?;
                mapper.join(
                    [
                        rows[LEFT].run(at..at + 1),
                        rows[RIGHT].run(partners.clone()),
                    ],
                    #[inline(always)]
                    |point, pair| {
                        points.extend_from_slice(point);
                        pairs.push([pair.left as u32, pair.right as u32]);
                    },
                );
            }
        }
    }
    let _phase = env.meter.phase("skyline");
    let mut window = Window::<_, Vec<_>>::new(mapping.dims());
    let mut tests = env.meter.counter(DOMINANCE_TESTS);
    for (point, pair) in points.chunks_exact(mapping.dims()).zip(pairs) {
        if let Some(ties) = window.offer(point, &mut tests) {
            ties.push(pair);
        }
    }
    tests.flush();
    for &[left, right] in window.tags().iter().flatten() {
        out.emit(Pair {
            left: left.into(),
            right: right.into(),
        });
    }
    Ok(())
}

/// JF-SL+: the join streams into a skyline that is kept up to date.
pub(crate) fn jf_sl_plus(keyed: &Keyed, mapping: &Mapping, env: &Env, out: &mut Sink<Pair>) {
    let mut skyline = SkyMap::chosen(mapping, env);
    let mut rows = mapping.empty_rows();
    for key in 0..keyed.keys() {
        mapping.load_key(keyed, key, &mut rows);
        skyline.join(rows.each_ref().map(|rows| rows.run(rows.all())));
    }
    skyline.finish(keyed, out);
}

/// JF-SL+ on what partial push-through leaves of each key.
pub(crate) fn push_through(keyed: &Keyed, mapping: &Mapping, env: &Env, out: &mut Sink<Pair>) {
    let mut skyline = SkyMap::new(mapping, &env.meter);
    let mut rows = mapping.empty_rows();
    let mut pruner = PushThrough::new(mapping);
    let mut bounds = mapping.empty_bounds();
    for key in 0..keyed.keys() {
        mapping.load_key(keyed, key, &mut rows);
        mapping.bound(&rows, &mut bounds);
        pruner.confine(&bounds);
        let ends = SIDES.map(|side| {
            let all = rows[side].all();
            pruner.prune(side, &mut rows[side], all, &mut skyline.tests)
        });
        skyline.join(SIDES.map(|side| rows[side].run(0..ends[side])));
    }
    skyline.finish(keyed, out);
}

/// The SkyJoin operator, for a query in which no objective reads both tables.
///
/// A row's objectives are then the same with every partner. So within a key, a pair is undominated
/// exactly if both its rows are, and the pairs of any one partner show which those are. This needs
/// no trends and no margins.
pub(crate) fn sky_join(
    keyed: &Keyed,
    mapping: &Mapping,
    env: &Env,
    out: &mut Sink<Pair>,
) -> Result<()> {
    if !mapping.one_sided {
        return Err(Error::Declined(
            "SkyJoin needs objectives that each read one table only".into(),
        ));
    }
    let mut skyline = SkyMap::new(mapping, &env.meter);
    let mut rows = mapping.empty_rows();
    let mut within_key = Window::<_, Vec<_>>::new(mapping.dims());
    let mut winners = Vec::new();
    for key in 0..keyed.keys() {
        mapping.load_key(keyed, key, &mut rows);
        for side in SIDES {
            let runs = SIDES.map(|of| rows[of].run(if of == side { rows[of].all() } else { 0..1 }));
            skyline.mapper.join(runs, |point, pair| {
                let row = [pair.left, pair.right][side] as u32;
                if let Some(equals) = within_key.offer(point, &mut skyline.tests) {
                    equals.push(row);
                }
            });
            winners.clear();
            winners.extend(within_key.tags().iter().flatten());
            within_key.clear();
            rows[side].load(&keyed.tables[side], &mapping.terms[side], &winners);
        }
        skyline.join([
            rows[LEFT].run(rows[LEFT].all()),
            rows[RIGHT].run(rows[RIGHT].all()),
        ]);
    }
    skyline.finish(keyed, out);
    Ok(())
}
