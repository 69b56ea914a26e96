mod arithmetic;
mod kernels;
mod refusals;
mod structure;
