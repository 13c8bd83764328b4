//! Whether a column holds the same in all files: not dates here and numbers there, nor other units.

use skyproof_table::{
    Error, Kind, Notation, Place, Quantity, Result, Table, Words, setting, words,
};

/// What a column has held so far, each with the first file that did.
#[derive(Default)]
pub(super) struct Agreement(Vec<(Quantity, String)>);

impl Agreement {
    pub(super) fn check(&mut self, file: &dyn Table, column: usize, is_large: bool) -> Result<()> {
        let Some(own) = quantity(file, column, is_large)? else {
            return Ok(());
        };
        let mixing = file.mixing();
        let clash = self.0.iter().find(|(it, _)| !own.goes_with(it, mixing));
        if let Some((other, name)) = clash {
            let place = Place::column(file.name(), &file.columns()[column]);
            let error = Error::data(format!("it holds {own}, but in {name} {other}")).at(place);
            return Err(remedy(&own, other)
                .into_iter()
                .fold(error, Error::with_remedy));
        }
        if self.0.iter().all(|(known, _)| *known != own) {
            self.0.push((own, file.name().into()));
        }
        Ok(())
    }
}

/// Text is left to its cells, which are errors where they are compared.
fn quantity(file: &dyn Table, column: usize, is_large: bool) -> Result<Option<Quantity>> {
    match file.kind(column)? {
        Kind::Missing | Kind::Text => Ok(None),
        // For plain numbers the full answer costs another pass over the file.
        Kind::Number if is_large && file.notation(column)? == Notation::default() => {
            Ok(Some(Quantity::Numbers))
        }
        _ => file.quantity(column),
    }
}

fn remedy(own: &Quantity, other: &Quantity) -> Option<Words> {
    let scales = own.scale().zip(other.scale());
    if scales.is_some_and(|(own, other)| own.converts_to(&other)) {
        return Some("write both in the same units, or put them in one file".into());
    }
    match (own, other) {
        (Quantity::Dates { .. }, Quantity::Dates { .. })
        | (Quantity::Times { .. }, Quantity::Times { .. }) => Some(words![
            "give ",
            setting("utc_offset"),
            " for those that name none"
        ]),
        _ => own.remedy(other),
    }
}
