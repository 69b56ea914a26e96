// Replays recorded clock cycles through a module, and compares every output on every cycle.
//
// dut.vh sets INPUT_BITS, OUTPUT_BITS and CYCLES. instance.vh connects the module to `clk` and
// `inputs`, and its task `read_outputs` fills `outputs`; Icarus is very slow with a wide wire.
// Each line of vectors.hex is one cycle: the inputs, then the outputs.
// The first cycle is the reset, and is not compared. An X or a Z counts as a difference.
module replay_tb;
    `include "dut.vh"

    reg clk = 0;
    reg [INPUT_BITS+OUTPUT_BITS-1:0] vectors [0:CYCLES-1];
    reg [INPUT_BITS-1:0] inputs;
    reg [OUTPUT_BITS-1:0] expected, outputs;
    integer cycle, index;

    `include "instance.vh"

    initial begin
        $readmemh("vectors.hex", vectors);
        for (cycle = 0; cycle < CYCLES; cycle = cycle + 1) begin
            {inputs, expected} = vectors[cycle];
            #1 read_outputs;
            if (cycle > 0 && outputs !== expected) begin
                $write("FAIL %0d ", cycle);
                for (index = OUTPUT_BITS - 1; index >= 0; index = index - 1)
                    $write("%b", outputs[index]);
                $write("\n");
                cycle = CYCLES;
            end
            clk = 1;
            #1 clk = 0;
        end
        if (cycle == CYCLES) $display("PASS");
        $finish;
    end
endmodule
