// The wires around a HackRF Pro's FPGA, for hackrf_driver.cpp. A line that nothing drives reads as 1.
module hackrf_tb (
    input  wire adc_clock, q_invert, host_direction, host_disable, trigger_in, spi_select, spi_clock, spi_in,
    input  wire [7:0] adc_data,
    output wire host_clock, capture_enable, trigger_out, spi_out,
    output wire [7:0] host_data,
    output wire [9:0] dac_data
);
    tri1 [7:0] host_lines;
    tri1 spi_line;
    assign host_data = host_lines;
    assign spi_out = spi_line;
    board board (
        .adc_clock(adc_clock), .adc_data(adc_data), .q_invert(q_invert), .dac_data(dac_data),
        .host_clock(host_clock), .host_data(host_lines), .host_direction(host_direction), .host_disable(host_disable),
        .capture_enable(capture_enable), .trigger_in(trigger_in), .trigger_out(trigger_out),
        .spi_select(spi_select), .spi_clock(spi_clock), .spi_in(spi_in), .spi_out(spi_line)
    );
endmodule
