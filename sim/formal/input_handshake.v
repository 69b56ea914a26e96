// A pacer for 6 clocks a sample is ready for every offer that keeps that pace, and passes on exactly
// the samples that it takes.
module proof (input wire clk, rst, tvalid, input wire [31:0] tdata);
    reg started = 0, took = 0;
    wire reset = rst || !started;
    wire tready, valid, running;
    wire [15:0] re, im;
    dut dut (.clk(clk), .rst(reset), .tdata(tdata), .tvalid(tvalid), .tready(tready), .running(running),
             .samples_valid(valid), .samples_data_re(re), .samples_data_im(im));

    reg [31:0] taken = 0;
    // Clocks since a sample was taken, up to 7.
    reg [2:0] since = 0;
    always @(posedge clk) begin
        started <= 1;
        took <= tvalid && tready && !reset;
        taken <= tdata;
        since <= reset ? 7 : tvalid && tready ? 1 : since + (since != 7);
    end

    always @* if (started) begin
        assert (tready == (since >= 6));
        assert (running == (since <= 6));
        assert (valid == took);
        if (took) assert ({im, re} == taken);
    end
endmodule
