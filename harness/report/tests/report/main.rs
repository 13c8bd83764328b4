mod export;
mod folder;
mod made_up;
mod papers;
mod rules;
mod seeds;
