// For any master that keeps its offers until they are taken: each transfer gets exactly one response,
// which holds until it is taken; no offer waits over 12 clocks, except behind its own response; a write
// changes just its bytes; a read gives what was written; and only an unknown address is an error.
module proof (input wire clk, rst, awvalid, wvalid, bready, arvalid, rready, available,
              input wire [7:0] awaddr, araddr, octet, input wire [31:0] wdata, input wire [3:0] wstrb);
    localparam STORED = 1, WINDOW = 4, SLVERR = 2;
    reg started = 0;
    wire reset = rst || !started;
    wire awready, wready, bvalid, arready, rvalid;
    wire [1:0] bresp, rresp;
    wire [31:0] rdata;
    wire [11:0] value;
    dut dut (.clk(clk), .rst(reset), .available(available), .octet(octet), .value(value),
             .axi_awaddr(awaddr), .axi_awprot(3'd0), .axi_awvalid(awvalid), .axi_awready(awready),
             .axi_wdata(wdata), .axi_wstrb(wstrb), .axi_wvalid(wvalid), .axi_wready(wready),
             .axi_bresp(bresp), .axi_bvalid(bvalid), .axi_bready(bready),
             .axi_araddr(araddr), .axi_arprot(3'd0), .axi_arvalid(arvalid), .axi_arready(arready),
             .axi_rdata(rdata), .axi_rresp(rresp), .axi_rvalid(rvalid), .axi_rready(rready));

    reg aw_held = 0, w_held = 0, ar_held = 0, r_held = 0, owes_b = 0, owes_r = 0, b_error = 0, r_error = 0, r_stored = 0;
    reg [7:0] old_awaddr = 0, old_araddr = 0;
    reg [35:0] old_w = 0;
    reg [31:0] old_rdata = 0;
    reg [11:0] model = 0, read_model = 0;
    reg [3:0] write_wait = 0, read_wait = 0;
    always @(posedge clk) begin
        started <= 1;
        {aw_held, old_awaddr} <= {awvalid && !awready && !reset, awaddr};
        {w_held, old_w} <= {wvalid && !wready && !reset, wstrb, wdata};
        {ar_held, old_araddr} <= {arvalid && !arready && !reset, araddr};
        {r_held, old_rdata} <= {rvalid && !rready && !reset, rdata};
        owes_b <= !reset && (awready || owes_b && !bready);
        owes_r <= !reset && (arready || owes_r && !rready);
        write_wait <= !reset && awvalid && wvalid && !awready && !bvalid ? write_wait + 1 : 0;
        read_wait <= !reset && arvalid && !arready && !rvalid ? read_wait + 1 : 0;
        if (awready) b_error <= awaddr[7:2] != STORED && awaddr[7:2] != WINDOW;
        if (arready) r_error <= araddr[7:2] != STORED && araddr[7:2] != WINDOW;
        if (arready) {r_stored, read_model} <= {araddr[7:2] == STORED, model};
        if (awready && awaddr[7:2] == STORED && wstrb[0]) model[7:0] <= wdata[7:0];
        if (awready && awaddr[7:2] == STORED && wstrb[1]) model[11:8] <= wdata[11:8];
        if (reset) model <= 12'h5a5;
    end

    always @* if (started) begin
        if (aw_held) assume (awvalid && awaddr == old_awaddr);
        if (w_held) assume (wvalid && {wstrb, wdata} == old_w);
        if (ar_held) assume (arvalid && araddr == old_araddr);

        assert (awready == wready);
        if (awready) assert (awvalid && wvalid && !bvalid);
        if (arready) assert (arvalid && !rvalid);
        assert (bvalid == owes_b && rvalid == owes_r);
        if (bvalid) assert (bresp == (b_error ? SLVERR : 0));
        if (rvalid) assert (rresp == (r_error ? SLVERR : 0));
        if (rvalid && r_error) assert (rdata == 0);
        if (rvalid && r_stored) assert (rdata == read_model);
        if (r_held) assert (rdata == old_rdata);
        assert (value == model);
        assert (write_wait <= 12 && read_wait <= 12);
    end
endmodule
