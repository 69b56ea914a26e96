// A FIFO for 3 words gives every word that it takes, once and in order, and holds its offer.
module proof (input wire clk, rst, words_valid, ready, input wire [1:0] words_data);
    wire valid, full;
    wire [1:0] data;
    dut dut (.clk(clk), .rst(rst), .words_valid(words_valid), .words_data(words_data),
             .valid(valid), .ready(ready), .data(data), .full(full));

    // The words inside, oldest lowest.
    reg [7:0] queue = 0;
    reg [2:0] count = 0;
    reg was_stalled = 0, was_waiting = 0;
    wire push = words_valid && !full, pop = valid && ready;
    always @(posedge clk) begin
        queue <= queue >> 2 * pop | (push ? words_data << 2 * (count - pop) : 0);
        count <= count + push - pop;
        was_stalled <= valid && !ready;
        was_waiting <= count > pop;
        if (rst) {queue, count, was_stalled, was_waiting} <= 0;
    end

    // Induction also needs to know how the FIFO holds them.
    (* hierconn *) wire [1:0] \dut.head , \dut.tail ;
    (* hierconn *) wire [1:0] \dut.store.memory[0] , \dut.store.memory[1] , \dut.store.memory[2] , \dut.store.memory[3] ;
    wire [7:0] memory = {\dut.store.memory[3] , \dut.store.memory[2] , \dut.store.memory[1] , \dut.store.memory[0] };
    wire [1:0] stored = \dut.head - \dut.tail ;
    wire [7:0] in_order = {memory, memory} >> 2 * \dut.tail & ~(8'hff << 2 * stored);

    always @* begin
        assert (count == stored + valid && queue >> 2 * valid == in_order);
        assert (count <= 4 && queue >> 2 * count == 0);
        assert (full == (count - valid == 3));
        if (valid) assert (count > 0 && data == queue[1:0]);
        if (was_stalled || was_waiting) assert (valid);
    end
endmodule
