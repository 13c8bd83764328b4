//! All that the docs of the library show, with its type. If this file stops compiling, so do users'
//! programs.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::ErrorKind;
use std::ops::{DerefMut, Range};
use std::path::Path;
use std::process::ExitCode;

use skyproof::core::expr::{Binary, Formula, Interval, Scratch, Unary};
use skyproof::core::storage::{
    self, BufferPool, Disk, ExternalSort, Order, PAGE_SIZE, PageBuf, PageScan, PageWriter,
    PagedFile, Sorted,
};
use skyproof::core::{
    Aggregate, AggregateQuery, Aggregation, Algorithm, Batch, Counter, DOMINANCE_TESTS, Distances,
    Env, Facts, GroupRow, Grouped, GroupedQuery, Join, JoinQuery, Meter, Metrics, Missing,
    NonMetric, Objective, Objects, Pair, Param, Params, Phase, Prepared, Problem, Relation, Sink,
    Stage, TablePair, Value,
};
use skyproof::{Direction, Error, Kind, Registry, Result};

type Text = &'static str;
type Rows = [Vec<f64>];
type Stored<T> = storage::Result<T>;

/// Each function or value has the type after its arrow.
macro_rules! typed {
    ($($item:expr => $type:ty;)*) => { $(#[allow(clippy::type_complexity)] const _: $type = $item;)* };
}

/// Each type has these public fields.
macro_rules! fields {
    ($($owner:ty { $($field:ident: $type:ty),* })*) => {
        $($(const _: for<'a> fn(&'a $owner) -> &'a $type = |owner| &owner.$field;)*)*
    };
}

/// Each type has these traits.
macro_rules! bounds {
    ($([$($bound:tt)*] for $($type:ty),*;)*) => {
        $(const _: () = {
            const fn has<T: $($bound)*>() {}
            $(has::<$type>();)*
        };)*
    };
}

/// Implements only the methods that have no default.
#[derive(Clone)]
struct Least;

impl<P: Problem> Algorithm<P> for Least {
    fn prepare<'a>(&'a self, _: &'a P::Data, _: &mut Env) -> Result<Box<dyn Prepared<P> + 'a>> {
        Ok(Box::new(Self))
    }
}

impl<P: Problem> Prepared<P> for Least {
    fn answer(&self, _: &P::Query, _: &mut Env, _: &mut Sink<P::Item>) -> Result<()> {
        Ok(())
    }
}

impl Order for Least {
    fn key(&self, record: &[f64]) -> f64 {
        record[0]
    }

    fn tie(&self, _: &[f64], _: &[f64]) -> Ordering {
        Ordering::Equal
    }
}

// The library, and the race.
typed! {
    skyproof::skyline => fn(&Rows, &[Direction]) -> Result<Vec<usize>>;
    skyproof::levels => fn(&Rows, &[Direction]) -> Result<Vec<u32>>;
    skyproof::first_levels => fn(&Rows, &[Direction], u32) -> Result<Vec<Option<u32>>>;
    skyproof::registry => fn() -> Registry;
    skyproof::run => fn(&Registry) -> ExitCode;
    Registry::algorithm::<Grouped> => fn(&mut Registry, Text, Kind, Text, Least);
    Registry::find::<Join> => for<'a> fn(&'a Registry, &str) -> Result<&'a dyn Algorithm<Join>>;
    [Kind::Published, Kind::Ours, Kind::Bound] => [Kind; 3];
    [Error::Input, Error::Declined, Error::Failed] => [fn(String) -> Error; 3];
    <Least as Algorithm<Join>>::params => fn(&Least) -> &[Param];
    <Least as Prepared<Join>>::estimate => fn(&Least, &JoinQuery, &Env) -> Option<BTreeMap<String, f64>>;
}

// What an algorithm is given.
typed! {
    Env::in_dir => fn(&Path) -> Env;
    Env::fresh => fn(&Env) -> Env;
    Env::memory_pages => fn(&Env, usize) -> usize;
    Meter::counter => fn(&Meter, Text) -> Counter;
    Meter::add => fn(&Meter, Text, u64);
    Meter::set => fn(&Meter, &str, f64);
    Meter::phase => fn(&Meter, Text) -> Phase;
    Meter::snapshot => fn(&Meter) -> Metrics;
    Counter::add => fn(&mut Counter, u64);
    Counter::flush => fn(&mut Counter);
    Sink::new => fn(&Meter) -> Sink<u64>;
    Sink::emit => fn(&mut Sink<u64>, u64);
    Sink::into_items => fn(Sink<u64>) -> Vec<u64>;
    Param::flag => fn(Text, Stage, bool, Text) -> Param;
    Param::count => fn(Text, Stage, u64, [u64; 2], Text) -> Param;
    Param::number => fn(Text, Stage, f64, [f64; 2], Text) -> Param;
    Param::choice => fn(Text, Stage, &'static [Text], Text) -> Param;
    Param::text => fn(Text, Stage, Text, Text) -> Param;
    Param::flag("constant", Stage::Data, true, "") => Param;
    [Stage::Data, Stage::Build, Stage::Query] => [Stage; 3];
    Params::with => fn(Params, &str, Text) -> Params;
    Params::set => fn(&mut Params, &str, u32);
    Params::flag => fn(&Params, &Param) -> bool;
    Params::count => fn(&Params, &Param) -> u64;
    Params::number => fn(&Params, &Param) -> f64;
    [Params::choice, Params::text] => [fn(&Params, &Param) -> String; 2];
    (Value::Flag, Value::Number, Value::Text) => (fn(bool) -> Value, fn(f64) -> Value, fn(String) -> Value);
}

// The problems.
typed! {
    Relation::new => fn(Vec<u32>, Vec<u32>, usize, Vec<f64>) -> Relation;
    Relation::rows => fn(&Relation) -> u64;
    Relation::cardinalities => fn(&Relation) -> &[u32];
    [Relation::key_columns, Relation::value_columns] => [fn(&Relation) -> usize; 2];
    Relation::scan => fn(&Relation, fn(Batch) -> Result<()>) -> Result<()>;
    Relation::held => fn(&Relation) -> Option<Batch>;
    Relation::load => fn(&Relation) -> Result<Relation>;
    Batch::keys_of => fn(&Batch<'static>, usize) -> &'static [u32];
    Batch::values_of => fn(&Batch<'static>, usize) -> &'static [f64];
    GroupedQuery::new => fn(Range<usize>, [usize; 2]) -> GroupedQuery;
    Facts::new => fn(Relation) -> Facts;
    Facts::groups => fn(&Facts) -> u32;
    AggregateQuery::new => fn([(Aggregation, Objective); 1]) -> AggregateQuery;
    [Aggregation::Sum, Aggregation::Avg, Aggregation::Count, Aggregation::Min, Aggregation::Max] => [Aggregation; 5];
    GroupRow::new => fn(u32, &[f64]) -> GroupRow;
    GroupRow::group => fn(&GroupRow) -> u32;
    GroupRow::aggregates => fn(&GroupRow) -> Vec<f64>;
    TablePair::new => fn(Relation, Relation) -> TablePair;
    JoinQuery::new => fn([Objective; 1]) -> JoinQuery;
    Pair { left: 0_u64, right: 0_u64 } => Pair;
    Objects::new => fn(Relation, Vec<Distances>) -> Objects;
    Distances::new => fn(Vec<Vec<f64>>) -> Distances;
    Distances::query_values => fn(&Distances) -> u32;
    Distances::from => fn(&Distances, u32) -> &[f64];
    Objective::new => fn(Formula, Direction) -> Objective;
    Objective::rank => fn(&Objective, f64) -> i64;
    |(Direction::Min | Direction::Max), (Missing::Worst | Missing::Best)| () => fn(Direction, Missing);
}

// Expressions.
typed! {
    Formula::parse => fn(&str, &[String]) -> Result<Formula>;
    Formula::columns => fn(&Formula) -> Vec<usize>;
    Formula::of_row => fn(&Formula, &[f64]) -> f64;
    Formula::of_rows => for<'s> fn(&Formula, &[f64], usize, &'s mut Scratch) -> &'s [f64];
    Formula::of_intervals => fn(&Formula, &[Interval]) -> Interval;
    (Formula::Constant, Formula::Column) => (fn(f64) -> Formula, fn(usize) -> Formula);
    Formula::Unary => fn(Unary, Box<Formula>) -> Formula;
    Formula::Binary => fn(Binary, Box<Formula>, Box<Formula>) -> Formula;
    Unary::apply => fn(Unary, f64) -> f64;
    Binary::apply => fn(Binary, f64, f64) -> f64;
    [Unary::Negate, Unary::Abs, Unary::Sqrt, Unary::Ln, Unary::Exp, Unary::Not] => [Unary; 6];
    [Binary::Add, Binary::Subtract, Binary::Multiply, Binary::Divide, Binary::Power] => [Binary; 5];
    [Binary::Least, Binary::Greatest, Binary::And, Binary::Or] => [Binary; 4];
    [Binary::Equal, Binary::NotEqual, Binary::Less, Binary::AtMost, Binary::Greater, Binary::AtLeast] => [Binary; 6];
    [Interval::EMPTY, Interval::ANYTHING, Interval { low: 0.0, high: 0.0, maybe_missing: false }] => [Interval; 3];
    Interval::new => fn(f64, f64) -> Interval;
    Interval::around => fn([f64; 3]) -> Interval;
    Interval::including => fn(Interval, f64) -> Interval;
    Interval::contains => fn(Interval, f64) -> bool;
    [Interval::has_values, Interval::is_finite] => [fn(Interval) -> bool; 2];
}

// Storage.
typed! {
    Disk::reads_ahead => fn(&Disk) -> bool;
    Disk::temp_file => fn(&Disk, usize) -> Stored<PagedFile>;
    Disk::read => fn(&Disk, &PagedFile, u64, &mut [u8]) -> Stored<()>;
    Disk::write => fn(&Disk, &PagedFile, u64, &[u8]) -> Stored<()>;
    PagedFile::page_size => fn(&PagedFile) -> usize;
    [PagedFile::pages, PagedFile::bytes] => [fn(&PagedFile) -> u64; 2];
    PageBuf::zeroed => fn(usize) -> PageBuf;
    PageBuf::resize => fn(&mut PageBuf, usize);
    BufferPool::new => fn(&Disk, usize) -> BufferPool;
    BufferPool::page => for<'a> fn(&'a mut BufferPool, &PagedFile, u64) -> Stored<&'a [u8]>;
    PageScan::new => fn(&Disk, &PagedFile, Range<u64>) -> PageScan;
    PageScan::within => fn(&Disk, &PagedFile, Range<u64>, usize) -> PageScan;
    PageScan::next_page => fn(&mut PageScan) -> Stored<Option<&[u8]>>;
    PageScan::page => fn(&PageScan) -> &[u8];
    PageWriter::new => fn(&Disk, &PagedFile) -> PageWriter;
    PageWriter::within => fn(&Disk, &PagedFile, usize) -> PageWriter;
    PageWriter::position => fn(&PageWriter) -> u64;
    PageWriter::new_page => fn(&mut PageWriter) -> Stored<&mut [u8]>;
    PageWriter::finish => fn(PageWriter) -> Stored<PagedFile>;
    ExternalSort::new => fn(&Disk, usize, usize, Least) -> ExternalSort<Least>;
    ExternalSort::push => fn(&mut ExternalSort<Least>, &[f64]) -> Stored<()>;
    ExternalSort::finish => fn(ExternalSort<Least>) -> Stored<Sorted<Least>>;
    Sorted::next_record => fn(&mut Sorted<Least>) -> Stored<Option<&[f64]>>;
    storage::Error::kind => fn(&storage::Error) -> ErrorKind;
}

fields! {
    Env { params: Params, disk: Disk, meter: Meter, memory: Option<u64>, threads: usize, seed: u64 }
    Batch<'a> { first: u64, rows: usize, keys: &'a [u32], key_columns: usize, values: &'a [f64], value_columns: usize }
    GroupedQuery { group_by: Vec<usize>, skyline_of: Vec<usize> }
    Facts { rows: Relation, clustered: bool, tuple_bytes: usize }
    AggregateQuery { objectives: Vec<(Aggregation, Objective)> }
    TablePair { left: Relation, right: Relation }
    JoinQuery { objectives: Vec<Objective> }
    Objects { rows: Relation, distances: Vec<Distances> }
    Objective { formula: Formula, direction: Direction, missing: Missing }
}

bounds! {
    [Problem<Data = Relation, Query = GroupedQuery, Item = u64>] for Grouped;
    [Problem<Data = Facts, Query = AggregateQuery, Item = GroupRow>] for Aggregate;
    [Problem<Data = TablePair, Query = JoinQuery, Item = Pair>] for Join;
    [Problem<Data = Objects, Query = Vec<u32>, Item = u64>] for NonMetric;
    [Copy + Debug] for Param, Batch, Interval;
    [Copy + Debug + Eq] for Direction, Missing, Aggregation, Stage, Kind, Unary, Binary, Pair;
    [Clone + Debug + PartialEq] for Value, Params, Formula, Objective, Distances, GroupRow, Interval;
    [Clone] for Registry, Meter, Relation, Disk, PagedFile, PageBuf;
    [Default] for Registry, Params, Missing, Scratch, PageBuf;
    [Ord] for Stage, Pair;
    [Eq + Hash] for GroupedQuery, Pair;
    [Display] for Value, Params;
    [Send + Sync] for Env, Meter, Disk, PagedFile, PageBuf, Registry, Formula;
    [std::error::Error + Send + Sync] for Error, storage::Error;
    [From<storage::Error>] for Error;
    [From<bool> + From<f64> + From<u32> + From<Text>] for Value;
    [FromIterator<(String, Value)>] for Params;
    [DerefMut<Target = [u8]>] for PageBuf;
}

#[test]
fn the_constants_keep_their_values() {
    assert_eq!(
        (PAGE_SIZE, DOMINANCE_TESTS, TablePair::MISSING_KEY),
        (4096, "dominance_tests", u32::MAX)
    );
    assert_eq!(
        [Grouped::NAME, Aggregate::NAME, Join::NAME, NonMetric::NAME],
        ["grouped", "aggregate", "join", "non-metric"]
    );
}

/// What the docs of the engine show.
mod engine {
    use std::collections::BTreeMap;
    use std::num::NonZero;
    use std::path::PathBuf;
    use std::time::Duration;

    use skyproof::core::Pair;
    use skyproof::engine::arrow_array::RecordBatch;
    use skyproof::engine::arrow_schema::Schema;
    use skyproof::engine::{
        Answer, Batches, Choice, Control, Engine, Error, ErrorKind, Note, Nulls, Pick, Place, Plan,
        Progress, Query, Result, Setting, Skyline, Stage, Stats, Table, Why, Wording, Words,
    };

    typed! {
        Engine::new => fn() -> Engine;
        Engine::with_threads => fn(Engine, usize) -> Engine;
        Engine::with_memory => fn(Engine, u64) -> Engine;
        Engine::with_scratch => fn(Engine, PathBuf) -> Engine;
        Engine::with_control => fn(Engine, Control) -> Engine;
        Engine::on_note => fn(Engine, fn(&Note)) -> Engine;
        [Engine::skyline, Engine::aggregate] => [fn(&Engine, &dyn Table, &Query) -> Result<Answer>; 2];
        Engine::join => fn(&Engine, &dyn Table, &dyn Table, &Query) -> Result<Answer>;
        Engine::similar => fn(&Engine, &dyn Table, Option<&dyn Table>, &Query) -> Result<Answer>;
        [Query::of, Query::to] => [fn(&str) -> Result<Query>; 2];
        [Query::by, Query::on, Query::filter, Query::epsilon] => [fn(Query, &str) -> Result<Query>; 4];
        [Nulls::Worst, Nulls::Best, Nulls::Drop, Nulls::Error] => [Nulls; 4];
        (Why::Row, Why::Pair, Why::Group) => (fn(u64) -> Why, fn(Pair) -> Why, fn(String) -> Why);
        Batches::new => fn(&str, &Schema, Vec<RecordBatch>) -> Result<Batches>;
        Batches::name => fn(&Batches) -> &str;
        Batches::columns => fn(&Batches) -> &[String];
        Batches::column => fn(&Batches, &str) -> Result<usize>;
        Skyline::new => fn(&Engine, &Schema, &Query) -> Result<Skyline>;
        Skyline::push => fn(&mut Skyline, &RecordBatch, u64) -> Result<()>;
        Skyline::merge => fn(&mut Skyline, Skyline) -> Result<()>;
        Skyline::prune => fn(&mut Skyline) -> Result<u64>;
        Skyline::finish => fn(Skyline) -> Result<Answer>;
        |answer| answer.rows().chain(answer.right_rows()).collect() => fn(&Answer) -> Vec<u64>;
        Answer::computed => fn(&Answer) -> &RecordBatch;
        Answer::notes => fn(&Answer) -> &[Note];
        Answer::stats => fn(&Answer) -> &Stats;
        ([Note::Warning, Note::Remark], Note::Plan) => ([fn(Words) -> Note; 2], fn(Plan) -> Note);
        Control::cancel => fn(&Control);
        Control::progress => fn(&Control) -> Progress;
        [Stage::Reading, Stage::Comparing, Stage::Storing] => [Stage; 3];
        Error::kind => fn(&Error) -> ErrorKind;
        Error::place => fn(&Error) -> &Place;
        Error::problem => fn(&Error) -> &Words;
        Error::remedy => fn(&Error) -> Option<&Words>;
        Error::worded => fn(&Error, &dyn Wording) -> String;
        Words::worded => fn(&Words, &dyn Wording) -> String;
        |words| words.settings().cloned().collect() => fn(&Words) -> Vec<Setting>;
        [ErrorKind::Query, ErrorKind::Data, ErrorKind::Declined, ErrorKind::Cancelled, ErrorKind::Failed] => [ErrorKind; 5];
    }

    fields! {
        Query { nulls: Nulls, choice: Choice, explain: bool }
        Choice { distinct: bool, levels: Option<NonZero<u32>>, top: Option<NonZero<usize>>, why: Option<Why>,
            band: Option<NonZero<u32>>, top_each: Option<NonZero<usize>>, pick: Pick, mark: bool }
        Stats { algorithm: String, rows: u64, results: u64, counters: BTreeMap<String, f64> }
        Stats { load_time: Duration, query_time: Duration }
        Plan { summary: String, estimates: Vec<Vec<String>>, choice: Words }
        Progress { stage: Stage, rows: u64, share: Option<f64> }
        Place { setting: Option<&'static str>, table: Option<String>, column: Option<String> }
        Place { line: Option<u64>, row: Option<u64> }
        Setting { name: &'static str, value: Option<String> }
    }

    bounds! {
        [Table + From<RecordBatch>] for Batches;
        [Clone + Default + Send + Sync] for Engine, Query, Choice, Control;
        [Send] for Skyline, Answer;
        [std::error::Error + Clone + Send + Sync] for Error;
    }
}
