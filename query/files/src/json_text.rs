//! A column whose cells are JSON as it was written, for lists that no one type of Arrow fits.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, StructArray};
use arrow_schema::{DataType, Field};

/// A field can be marked, which an array cannot. So the text is the only field of a struct.
const FIELD: &str = "skyproof.json";

/// `text` is `Utf8`.
pub(crate) fn marked(text: ArrayRef) -> ArrayRef {
    let field = Arc::new(Field::new(FIELD, DataType::Utf8, true));
    Arc::new(StructArray::from(vec![(field, text)]))
}

pub(crate) fn is_marked(data_type: &DataType) -> bool {
    matches!(data_type, DataType::Struct(fields) if fields.find(FIELD).is_some())
}

/// The text, if the array is [`marked`].
pub(crate) fn text_of(array: &ArrayRef) -> Option<&ArrayRef> {
    is_marked(array.data_type()).then(|| array.as_struct().column(0))
}
