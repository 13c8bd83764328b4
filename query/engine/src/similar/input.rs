//! A table and the query's values, read as a non-metric problem.

use skyproof_core::{Batch, Direction, Distances, Objects, Relation, RowSource};
use skyproof_table::{Error, Number, Result, Table, setting, shown, words};

use super::attribute::Attribute;
use super::listed::Listed;
use crate::choose::Criteria;
use crate::points::{Points, Preference};
use crate::query::Query;
use crate::reading::{Cells, MissingValues, Reader};
use crate::row_numbers::RowNumbers;
use crate::row_set::RowSet;
use crate::run::Run;

pub(super) struct SimilarInput {
    /// They have distances from the query's values alone.
    pub objects: Objects,
    pub rows: RowNumbers,
    pub criteria: Criteria,
    /// For each attribute, by the value's code. Those of `objects` may be ranks.
    distances: Vec<Vec<Number>>,
    nearest: Preference,
}

impl SimilarInput {
    pub(super) fn load(
        run: &mut Run,
        table: &dyn Table,
        distances: Option<&dyn Table>,
        query: &Query,
    ) -> Result<Self> {
        if query.to.is_empty() {
            return Err(Error::query(words![
                "the query needs ",
                setting("to"),
                " to name its values"
            ]));
        }
        let mut reader = Reader::of(table, query)?;
        // The query's columns come first: if the table is of another form, it is not the distances
        // that are wrong.
        let columns = query
            .to
            .iter()
            .map(|target| table.column(&target.attribute))
            .collect::<Result<Vec<_>>>()?;
        let listed = distances
            .map(|file| Listed::read(run, file, table))
            .transpose()?
            .unwrap_or_default();
        let mut attributes = Vec::new();
        for (at, (target, &column)) in query.to.iter().zip(&columns).enumerate() {
            if columns[..at].contains(&column) {
                return Err(Error::query(format!(
                    "the query gives `{}` twice",
                    shown(&target.attribute)
                )));
            }
            attributes.push(Attribute::new(target, table, column, &listed, &mut reader)?);
        }

        let criteria = Vec::from_iter(attributes.iter().map(|own| own.criterion(table)));
        let criteria = Criteria::bind(&query.choice, &criteria)?;

        let mut missing = MissingValues::new(query.nulls);
        let mut numbers = RowNumbers::default();
        let mut codes = Vec::new();
        let scanned = reader.scan(table, &run.engine.control, true, |rows| {
            for row in reader.passing(&rows) {
                let row = row?;
                let mut is_kept = true;
                for attribute in &mut attributes {
                    let code = attribute.code(row)?;
                    let distance = attribute.distances[code as usize].value;
                    is_kept &=
                        missing.keeps(distance, |problem| row.error(attribute.slot, problem))?;
                    codes.push(code);
                }
                if is_kept {
                    numbers.push(row.index());
                } else {
                    codes.truncate(codes.len() - attributes.len());
                }
            }
            Ok(())
        })?;
        run.count(scanned);
        run.warn(table.warnings());
        run.warn(missing.warning(table.name()));

        let nearest = Preference {
            direction: Direction::Min,
            missing: query.nulls.end(),
        };
        let comparable = |attribute: &Attribute<'_>| {
            Points::of(&[nearest], attribute.distances.iter().copied()).into_comparable()
        };
        let cardinalities = attributes
            .iter()
            .map(|attribute| attribute.distances.len() as u32)
            .collect();
        let objects = Objects::new(
            Relation::new(cardinalities, codes, 0, Vec::new()),
            attributes
                .iter()
                .map(|attribute| Distances::new(vec![comparable(attribute)]))
                .collect(),
        );
        Ok(Self {
            objects,
            rows: numbers,
            criteria,
            distances: attributes.into_iter().map(|own| own.distances).collect(),
            nearest,
        })
    }

    /// The codes of the query's values, each of which is the only one of its attribute.
    pub(super) fn query(&self) -> Vec<u32> {
        vec![0; self.distances.len()]
    }

    /// NaN is missing.
    pub(super) fn distances_of(&self, place: usize) -> impl Iterator<Item = Number> {
        let codes = self
            .objects
            .rows
            .held()
            .expect("it was loaded")
            .keys_of(place);
        codes
            .iter()
            .zip(&self.distances)
            .map(|(&code, distances)| distances[code as usize])
    }

    pub(super) fn values_of(&self, rows: &RowSet) -> Points {
        let distances = rows
            .iter()
            .flat_map(|place| self.distances_of(place as usize));
        Points::of(&vec![self.nearest; self.distances.len()], distances)
    }

    /// A value for each attribute that orders the rows as their distances do.
    pub(super) fn points(&self) -> Relation {
        let by_code = Vec::from_iter(
            self.objects
                .distances
                .iter()
                .map(|distances| distances.from(0).into()),
        );
        let codes = self.objects.rows.clone();
        Relation::streamed(
            Vec::new(),
            by_code.len(),
            codes.rows(),
            LookUp { codes, by_code },
        )
    }
}

struct LookUp {
    codes: Relation,
    by_code: Vec<Vec<f64>>,
}

impl RowSource for LookUp {
    fn scan(
        &self,
        visit: &mut dyn FnMut(Batch<'_>) -> skyproof_core::Result<()>,
    ) -> skyproof_core::Result<()> {
        const BATCH_ROWS: usize = 1024;
        let columns = self.by_code.len();
        let mut values = Vec::new();
        self.codes.scan(|batch| {
            let firsts = (batch.first..).step_by(BATCH_ROWS);
            for (first, codes) in firsts.zip(batch.keys.chunks(BATCH_ROWS * columns)) {
                values.clear();
                values.extend(
                    codes
                        .iter()
                        .zip(self.by_code.iter().cycle())
                        .map(|(&code, own)| own[code as usize]),
                );
                visit(Batch::new(first, codes.len() / columns, &[], &values))?;
            }
            Ok(())
        })
    }
}
