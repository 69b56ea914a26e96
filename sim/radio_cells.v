
// Stand-ins for the vendor cells around a board design with a radio.

// An input only. An LVDS signal never reaches the threshold of a single-ended one.
module SB_IO #(parameter [5:0] PIN_TYPE = 0, parameter IO_STANDARD = "SB_LVCMOS")
    (input PACKAGE_PIN, INPUT_CLK, output D_IN_0, output reg D_IN_1);
    wire pad = IO_STANDARD == "SB_LVDS_INPUT" && PACKAGE_PIN;
    reg rising;
    always @(posedge INPUT_CLK) rising <= pad;
    always @(negedge INPUT_CLK) D_IN_1 <= pad;
    assign D_IN_0 = PIN_TYPE[0] ? pad : rising;
endmodule

// The driver runs the oscillator at the rate that the PLL would make.
module SB_PLL40_PAD #(parameter FEEDBACK_PATH = "", DIVR = 0, DIVF = 0, DIVQ = 0, FILTER_RANGE = 0)
    (input PACKAGEPIN, RESETB, BYPASS, output PLLOUTGLOBAL, LOCK);
    assign {PLLOUTGLOBAL, LOCK} = {PACKAGEPIN, 1'b1};
endmodule

module EHXPLLL #(parameter CLKI_DIV = 0, CLKFB_DIV = 0, CLKOP_DIV = 0, CLKOP_CPHASE = 0, CLKOP_ENABLE = "", FEEDBK_PATH = "")
    (input CLKI, CLKFB, RST, STDBY, output CLKOP, LOCK);
    assign {CLKOP, LOCK} = {CLKI, 1'b1};
endmodule
