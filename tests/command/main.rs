//! Tests of the `coreloom` command as a user meets it. They are one binary, so it is linked once.

mod bal;
mod ccp;
mod ccp_terminal;
mod cp;
mod dap;
mod debug;
mod documents;
mod images;
mod lcc;
mod lcc_terminal;
mod limits;
mod mcl;
mod mcl_terminal;
mod newcomer;
mod profile;
mod s360;
mod sandbox;
mod screen;
mod sds940;
mod streams;
mod support;
mod terminal;
mod usage;
