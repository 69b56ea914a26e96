// Narrowing 20 bits by 5 to 8 gives the nearest value, halves up, or the limit on the same side.
module proof (input wire clk, input wire signed [19:0] wide);
    wire signed [7:0] narrow;
    dut dut (.clk(clk), .rst(1'b0), .wide(wide), .narrow(narrow));

    wire signed [31:0] error = 32 * narrow - wide;
    always @* assert (narrow != -128 && (error > -16 && error <= 16 || narrow == 127 && error < 0 || narrow == -127 && error > 0));
endmodule
