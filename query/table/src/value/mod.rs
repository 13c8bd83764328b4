//! The spelling of one value: numbers, dates, times and what stands for a missing one.

mod amount;
mod cell;
mod decimal;
mod duration;
mod literal;
mod measure;
mod moment;
mod money;
mod number;
mod scale;
mod signs;
mod sizes;
mod units;
mod vocabulary;

pub use amount::{Amount, Mark, Unit};
pub use cell::{Kind, Value, is_missing};
pub use decimal::decimal;
pub use literal::Literal;
pub use moment::{Clock, DateOrder, Moment, zone_offset};
pub use number::{Number, NumberText};
pub use scale::{Scale, Units};
pub use signs::{narrowed, trimmed};
pub use units::Base;
pub use vocabulary::is_dash;
