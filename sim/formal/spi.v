// Whatever the pins do, at any speed: a request to the register file holds, unchanged, until it is done.
// Soon after the select has risen, the output is low and the register keeps its value.
module proof (input wire clk, rst, sclk, cs_n, mosi, available, input wire [7:0] octet);
    reg started = 0;
    wire reset = rst || !started;
    wire miso, request, done;
    wire [13:0] job;
    wire [11:0] value;
    dut dut (.clk(clk), .rst(reset), .available(available), .octet(octet), .value(value),
             .spi_sclk(sclk), .spi_cs_n(cs_n), .spi_mosi(mosi), .spi_miso(miso), .request(request), .done(done), .job(job));

    reg unfinished = 0;
    reg [13:0] old_job = 0;
    reg [11:0] old_value = 0;
    // Clocks since the select rose, up to 7.
    reg [2:0] idle = 0;
    always @(posedge clk) begin
        started <= 1;
        {unfinished, old_job, old_value} <= {request && !done && !reset, job, value};
        idle <= reset || !cs_n ? 0 : idle + (idle != 7);
    end

    always @* if (started) begin
        if (unfinished) assert (request && job == old_job);
        if (idle >= 3) assert (!miso);
        if (idle == 7) assert (value == old_value);
    end
endmodule
