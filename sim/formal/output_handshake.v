// Whatever goes into a frame buffer, its output keeps AXI4-Stream's rule: an offer stays, unchanged,
// until it is taken. A frame that cannot be held is signalled.
module proof (input wire clk, rst, start, bytes_valid, last, failed, tready, input wire [7:0] bytes_data);
    wire tvalid, tlast, tuser, overflow, occupied;
    wire [7:0] tdata;
    dut dut (.clk(clk), .rst(rst), .start(start), .bytes_valid(bytes_valid), .bytes_data(bytes_data),
             .last(last), .failed(failed), .tdata(tdata), .tvalid(tvalid), .tready(tready),
             .tlast(tlast), .tuser(tuser), .overflow(overflow), .occupied(occupied), .filling());

    reg stalled = 0, refused = 0;
    reg [9:0] offered = 0;
    always @(posedge clk) begin
        stalled <= tvalid && !tready && !rst;
        offered <= {tuser, tlast, tdata};
        refused <= start && occupied && !rst;
    end

    always @* begin
        if (stalled) assert (tvalid && {tuser, tlast, tdata} == offered);
        assert (overflow == refused);
    end
endmodule
