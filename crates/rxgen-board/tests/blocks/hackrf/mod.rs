mod control;
mod filters;
mod packer;
