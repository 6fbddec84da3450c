//! One call for each question that the product answers.

pub(crate) mod generate;
