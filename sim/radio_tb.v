// Plays BITS bits of an AT86RF215's stream from bits.txt into a board design, and prints its serial output.
`timescale 1ps / 1ps
module radio_tb;
    reg oscillator = 0, radio_clock = 0, radio_data = 0;
    wire serial_tx;
    board board (.oscillator(oscillator), .radio_clock(radio_clock), .radio_data(radio_data), .button(1'b0),
                 .serial_rx(1'b1), .serial_tx(serial_tx), .busy(), .led_good(), .led_bad());

    always #20000 oscillator = !oscillator;

    reg bits [0:`BITS-1];
    integer index;
    initial begin
        $readmemb("bits.txt", bits);
        for (index = 0; index < `BITS; index = index + 1) begin
            #3906 radio_data = bits[index];
            #3906 radio_clock = !radio_clock;
        end
        #400000000 $finish;
    end

    reg [7:0] character;
    always @(negedge serial_tx) begin
        #500000 repeat (8) #1000000 character = {serial_tx, character[7:1]};
        $write("%c", character);
    end
endmodule
