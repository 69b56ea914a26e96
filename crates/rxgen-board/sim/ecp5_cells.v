
// Simulation models of the ECP5 cells, in the modes that Yosys and rxgen use them in.

module LUT4 #(parameter [15:0] INIT = 0) (input A, B, C, D, output Z);
    assign Z = INIT[{D, C, B, A}];
endmodule

module PFUMX (input ALUT, BLUT, C0, output Z);
    assign Z = C0 ? ALUT : BLUT;
endmodule

module L6MUX21 (input D0, D1, SD, output Z);
    assign Z = SD ? D1 : D0;
endmodule

// Two bits of a carry chain.
module CCU2C #(parameter [15:0] INIT0 = 0, INIT1 = 0, parameter INJECT1_0 = "YES", INJECT1_1 = "YES")
    (input CIN, A0, B0, C0, D0, A1, B1, C1, D1, output S0, S1, COUT);
    wire pass0 = INIT0[{D0, C0, B0, A0}], pass1 = INIT1[{D1, C1, B1, A1}];
    wire middle = pass0 ? CIN : INJECT1_0 == "NO" && INIT0[{2'b00, B0, A0}];
    assign COUT = pass1 ? middle : INJECT1_1 == "NO" && INIT1[{2'b00, B1, A1}];
    assign S0 = pass0 ^ (INJECT1_0 == "NO" && CIN);
    assign S1 = pass1 ^ (INJECT1_1 == "NO" && middle);
endmodule

module TRELLIS_FF #(parameter [127:0] GSR = "", CEMUX = "1", CLKMUX = "CLK", LSRMUX = "LSR",
                    SRMODE = "LSR_OVER_CE", REGSET = "RESET")
    (input CLK, LSR, CE, DI, output reg Q);
    initial Q = REGSET == "SET";
    wire enabled = CEMUX == "CE" ? CE : CEMUX == "INV" ? !CE : 1'b1;
    always @(posedge CLK)
        if (LSR ^ (LSRMUX == "INV")) Q <= REGSET == "SET";
        else if (enabled) Q <= DI;
endmodule

module TRELLIS_DPR16X4 #(parameter [63:0] INITVAL = 0, parameter WCKMUX = "WCK", WREMUX = "WRE")
    (input [3:0] DI, WAD, RAD, input WRE, WCK, output [3:0] DO);
    reg [63:0] words = INITVAL;
    always @(posedge WCK) if (WRE) words[4 * WAD +: 4] <= DI;
    assign DO = words[4 * RAD +: 4];
endmodule

module IDDRX1F (input D, SCLK, RST, output reg Q0, Q1);
    reg rising, falling;
    always @(negedge SCLK) falling <= D;
    always @(posedge SCLK) {rising, Q0, Q1} <= {D, rising, falling};
endmodule

`define FOURTEEN(p) p``13, p``12, p``11, p``10, p``9, p``8, p``7, p``6, p``5, p``4, p``3, p``2, p``1, p``0
`define EIGHTEEN(p) p``17, p``16, p``15, p``14, `FOURTEEN(p)
`define PRODUCT P35, P34, P33, P32, P31, P30, P29, P28, P27, P26, P25, P24, P23, P22, P21, P20, P19, P18, `EIGHTEEN(P)

module MULT18X18D (input `EIGHTEEN(A), `EIGHTEEN(B), `EIGHTEEN(C), SIGNEDA, SIGNEDB, SOURCEA, SOURCEB, output `PRODUCT);
    assign {`PRODUCT} = {{18{SIGNEDA && A17}}, `EIGHTEEN(A)} * {{18{SIGNEDB && B17}}, `EIGHTEEN(B)};
endmodule

`define ROWS(p, s) p``F s, p``E s, p``D s, p``C s, p``B s, p``A s, p``9 s, p``8 s, p``7 s, p``6 s, p``5 s, p``4 s, p``3 s, p``2 s, p``1 s, p``0 s
`define ALL_ROWS(s) `ROWS(INITVAL_3, s), `ROWS(INITVAL_2, s), `ROWS(INITVAL_1, s), `ROWS(INITVAL_0, s)

// Port A writes, and either port reads. Each 9 bits are one byte; narrow ports skip its top bit.
module DP16KD #(parameter [319:0] `ALL_ROWS(= 0), parameter DATA_WIDTH_A = 18, DATA_WIDTH_B = 18,
                parameter REGMODE_A = "", REGMODE_B = "", RESETMODE = "", ASYNC_RESET_RELEASE = "",
                CSDECODE_A = "", CSDECODE_B = "", WRITEMODE_A = "", WRITEMODE_B = "", GSR = "",
                CLKAMUX = "", CLKBMUX = "")
    (input `EIGHTEEN(DIA), `FOURTEEN(ADA), CEA, OCEA, CLKA, WEA, RSTA, CSA2, CSA1, CSA0,
     input `EIGHTEEN(DIB), `FOURTEEN(ADB), CEB, OCEB, CLKB, WEB, RSTB, CSB2, CSB1, CSB0,
     output `EIGHTEEN(DOA), `EIGHTEEN(DOB));
    reg [20479:0] start = {`ALL_ROWS()};
    reg bits [0:18431];
    reg [35:0] out_a = 0, out_b = 0;
    wire [13:0] address_a = {`FOURTEEN(ADA)}, address_b = {`FOURTEEN(ADB)};
    wire [35:0] data = {`EIGHTEEN(DIB), `EIGHTEEN(DIA)};
    integer n, m;
    initial for (n = 0; n < 18432; n = n + 1) bits[n] = start[n / 18 * 20 + n % 18];

    function integer place(input [13:0] address, input integer width, input integer index);
        place = width < 9 ? address / 8 * 9 + address % 8 / width * width + index
                          : address / (width / 9 * 8) * width + index;
    endfunction

    always @(posedge CLKA or posedge CLKB) begin
        if (CEB) for (m = 0; m < DATA_WIDTH_B; m = m + 1) out_b[m] <= !RSTB && bits[place(address_b, DATA_WIDTH_B, m)];
        if (CEA) for (m = 0; m < DATA_WIDTH_A; m = m + 1) begin
            out_a[m] <= !RSTA && bits[place(address_a, DATA_WIDTH_A, m)];
            if (WEA && (DATA_WIDTH_A < 18 || address_a[m / 9])) bits[place(address_a, DATA_WIDTH_A, m)] = data[m];
        end
    end
    assign {`EIGHTEEN(DOA)} = DATA_WIDTH_B == 36 ? out_b[17:0] : out_a[17:0];
    assign {`EIGHTEEN(DOB)} = DATA_WIDTH_B == 36 ? out_b[35:18] : out_b[17:0];
endmodule
