// For any master, even one that abandons cycles: an acknowledgement comes only during a transfer, and
// within 6 clocks; only an acknowledged write changes the register, and just its bytes; a read gives
// what was written, or zeros from an unknown address.
module proof (input wire clk, rst, cyc, stb, we, available, input wire [7:0] adr, octet,
              input wire [31:0] dat_i, input wire [3:0] sel);
    localparam STORED = 1, WINDOW = 4;
    reg started = 0;
    wire reset = rst || !started;
    wire ack;
    wire [31:0] dat_o;
    wire [11:0] value;
    dut dut (.clk(clk), .rst(reset), .available(available), .octet(octet), .value(value),
             .wb_cyc_i(cyc), .wb_stb_i(stb), .wb_we_i(we), .wb_adr_i(adr), .wb_sel_i(sel), .wb_dat_i(dat_i),
             .wb_dat_o(dat_o), .wb_ack_o(ack));

    reg [8:0] asked = 0;
    reg [11:0] model = 0;
    reg [2:0] waited = 0;
    always @(posedge clk) begin
        started <= 1;
        asked <= {we, adr};
        waited <= !reset && cyc && stb && !ack ? waited + 1 : 0;
        if (ack && we && adr[7:2] == STORED && sel[0]) model[7:0] <= dat_i[7:0];
        if (ack && we && adr[7:2] == STORED && sel[1]) model[11:8] <= dat_i[11:8];
        if (reset) model <= 12'h5a5;
    end

    always @* if (started) begin
        if (waited != 0 && cyc && stb) assume ({we, adr} == asked);

        if (ack) assert (cyc && stb && waited != 0);
        assert (waited <= 6);
        assert (value == model);
        if (ack && !we && adr[7:2] != WINDOW) assert (dat_o == (adr[7:2] == STORED ? model : 0));
    end
endmodule
