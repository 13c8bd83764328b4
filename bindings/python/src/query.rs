//! Running a request on frames.

use arrow_array::ArrayRef;
use skyproof_answers::{expected_header, orders};
use skyproof_engine::{Engine, Result, Table};
use skyproof_files::{File, from_frame};

use crate::frame::Frame;
use crate::request::{Command, Request};
use crate::typing::Inputs;

pub(crate) struct Outcome {
    pub answer: skyproof_engine::Answer,
    pub inputs: Inputs,
    /// The terms that are named, though the answer lacks them.
    pub extra: Vec<(String, ArrayRef)>,
}

/// It adds to the request what the frames' types tell. `labels` are further columns to be shown.
pub(crate) fn answer(
    engine: &Engine,
    request: &mut Request,
    frames: &[Frame],
    labels: &[String],
) -> Result<Outcome> {
    let open = |frame: &Frame| from_frame(frame.clone(), &request.reading, engine.resources());
    let mut files: Vec<Box<dyn File>> = frames.iter().map(open).collect::<Result<_>>()?;
    let has_distances = request.command == Command::Similar && files.len() > 1;
    let distances = files.pop_if(|_| has_distances);
    let inputs = Inputs::new(frames, files);
    inputs.add_orders(&mut request.query)?;

    let query = &request.query;
    let header = match request.command {
        Command::Aggregate => expected_header(query, &[("", &query.by)]),
        _ => expected_header(query, &inputs.names()),
    };
    let mut named = request.selection.find(&header)?;
    for label in labels {
        let place = header.find(label);
        named.push(place.map_err(|error| error.in_setting("label"))?);
    }
    let named = Vec::from_iter(named.into_iter().map(|at| header.names()[at].clone()));

    let table = &*inputs.files[0];
    let answer = match request.command {
        Command::Skyline => engine.skyline(table, query),
        Command::Aggregate => engine.aggregate(table, query),
        Command::Join => {
            let within = |bytes| engine.clone().with_memory(bytes);
            let engine = request.memory.map_or_else(|| engine.clone(), within);
            engine.join(table, &*inputs.files[1], query)
        }
        Command::Similar => {
            let distances = distances.as_deref().map(|file| file as &dyn Table);
            engine.similar(table, distances, query)
        }
    }?;
    let extra = match request.command {
        Command::Skyline => engine.term_columns(table, query, &answer, &named)?,
        _ => Vec::new(),
    };
    request.selection.orders = orders(query);
    request.selection.orders.extend(inputs.orders(&named)?);
    request.selection.extra.clone_from(&extra);
    Ok(Outcome {
        answer,
        inputs,
        extra,
    })
}
