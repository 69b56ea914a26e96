mod arithmetic;
mod form;
mod kernels;
mod refusals;
mod structure;
