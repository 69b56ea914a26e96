//! Makes the design's clock from the board's oscillator, with the vendor's PLL where needed.

use anyhow::{Context, Result};

use crate::board::{Board, Family};
use crate::protocol::BAUD;

const EASY_HZ: f64 = 25e6;

pub(crate) struct ClockSource {
    pub hz: f64,
    /// Drives `clk` and `locked` from `oscillator`.
    pub verilog: String,
}

impl ClockSource {
    /// The slowest clock at or above `wanted_hz` that gives the serial port's rate to within 2 %.
    ///
    /// An oscillator that every core can run at is used as it is.
    pub fn at_least(board: &Board, wanted_hz: f64) -> Result<Self> {
        let verilog = "    assign clk = oscillator;\n    assign locked = 1'b1;\n".to_owned();
        let direct = Self { hz: board.oscillator_hz, verilog };
        let suits = |clock: &Self| {
            let clocks_per_bit = clock.hz / f64::from(BAUD);
            clock.hz >= wanted_hz && (clocks_per_bit / clocks_per_bit.round() - 1.0).abs() <= 0.02
        };
        if suits(&direct) && direct.hz <= EASY_HZ {
            return Ok(direct);
        }
        // Only this pin can feed the PLL of the UltraPlus, and then only directly.
        let on_pad = board.part.package == "sg48"
            && board.pin_line("oscillator").is_some_and(|words| words.last() == Some(&"35"));
        let choices = match board.part.family {
            Family::Ice40 => ice40(board.oscillator_hz, on_pad),
            Family::Ecp5 => ecp5(board.oscillator_hz),
        };
        let fast_enough = [direct].into_iter().chain(choices).filter(suits);
        fast_enough.min_by(|a, b| a.hz.total_cmp(&b.hz)).with_context(|| {
            format!("the {}'s PLL cannot make {} MHz", board.part.name(), wanted_hz / 1e6)
        })
    }
}

/// The VCO runs at 533 to 1066 MHz and the output at 16 to 275 MHz. The phase detector takes 10 to
/// 133 MHz, and its filter goes with that.
fn ice40(oscillator_hz: f64, on_pad: bool) -> Vec<ClockSource> {
    let divr = (oscillator_hz / 10e6 - 1.0).clamp(0.0, 15.0).floor();
    let reference_hz = oscillator_hz / (divr + 1.0);
    let filter = 1 + [17e6, 26e6].into_iter().filter(|&edge| reference_hz >= edge).count();
    let (kind, source) = if on_pad { ("PAD", "PACKAGEPIN") } else { ("CORE", "REFERENCECLK") };
    let choice = |(divf, divq): (u32, u32)| {
        let vco_hz = reference_hz * f64::from(divf + 1);
        let hz = vco_hz / f64::from(1 << divq);
        let verilog = format!(
            "    SB_PLL40_{kind} #(
        .FEEDBACK_PATH(\"SIMPLE\"), .DIVR(4'd{divr}), .DIVF(7'd{divf}), .DIVQ(3'd{divq}), .FILTER_RANGE(3'd{filter})
    ) pll (
        .{source}(oscillator), .PLLOUTGLOBAL(clk), .LOCK(locked), .RESETB(1'b1), .BYPASS(1'b0)
    );\n"
        );
        let allowed = reference_hz >= 10e6
            && (533e6..=1066e6).contains(&vco_hz)
            && (16e6..=275e6).contains(&hz);
        allowed.then_some(ClockSource { hz, verilog })
    };
    (0..128).flat_map(|divf| (1..=6).map(move |divq| (divf, divq))).filter_map(choice).collect()
}

/// The phase detector runs at 3.125 MHz or more, and the VCO at 400 to 800 MHz.
fn ecp5(oscillator_hz: f64) -> Vec<ClockSource> {
    let choice = |(input, feedback): (u32, u32)| {
        let hz = oscillator_hz * f64::from(feedback) / f64::from(input);
        let output = (600e6 / hz).round();
        let verilog = format!(
            "    (* ICP_CURRENT = \"12\", LPF_RESISTOR = \"8\", MFG_ENABLE_FILTEROPAMP = \"1\", MFG_GMCREF_SEL = \"2\" *)
    EHXPLLL #(
        .CLKI_DIV({input}), .CLKFB_DIV({feedback}), .CLKOP_DIV({output}), .CLKOP_CPHASE({}),
        .CLKOP_ENABLE(\"ENABLED\"), .FEEDBK_PATH(\"CLKOP\")
    ) pll (
        .CLKI(oscillator), .CLKOP(clk), .CLKFB(clk), .LOCK(locked), .RST(1'b0), .STDBY(1'b0)
    );\n",
            output - 1.0
        );
        let allowed = oscillator_hz / f64::from(input) >= 3.125e6 && hz <= 400e6 && output <= 128.0;
        allowed.then_some(ClockSource { hz, verilog })
    };
    (1..=16)
        .flat_map(|input| (1..=80).map(move |feedback| (input, feedback)))
        .filter_map(choice)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clocks_are_never_slower_than_wanted() {
        let clock = |board: &str, hz: f64| ClockSource::at_least(&board.parse().unwrap(), hz);
        let doubled = clock("icebreaker", 24e6).unwrap();
        assert!(doubled.hz == 24e6 && doubled.verilog.contains(".DIVF(7'd63), .DIVQ(3'd5)"));
        assert_eq!(clock("icebreaker", 30.1e6).unwrap().hz, 30.375e6);
        assert_eq!(clock("icebreaker", 9e6).unwrap().hz, 12e6);
        assert_eq!(clock("icebreaker", 19.2e6).unwrap().hz, 19.875e6);
        assert_eq!(clock("ulx3s", 12e6).unwrap().hz, 25e6);
        assert_eq!(clock("ulx3s", 60e6).unwrap().hz, 60e6);
        assert!(clock("icebreaker", 300e6).is_err());
    }
}
