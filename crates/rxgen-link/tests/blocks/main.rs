//! Each block of the link layer against its mathematics, and then against its own Verilog.

mod crc;
