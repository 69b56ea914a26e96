mod arithmetic;
mod refusals;
mod structure;
