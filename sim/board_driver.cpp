// Runs a Verilated board design with its serial port on standard input and output.
//
// Usage: board_driver CLOCKS_PER_BIT [in|out INDEX]
// With the further arguments, the byte of that index is lost on its way in or out.
#include <poll.h>
#include <unistd.h>

#include <cstdlib>
#include <string>

#include "Vboard.h"

int main(int argc, char** argv) {
    const int clocks_per_bit = std::atoi(argv[1]);
    const std::string lossy = argc > 3 ? argv[2] : "";
    const long lost = argc > 3 ? std::atol(argv[3]) : -1;
    Vboard board;
    long bytes_in = 0, bytes_out = 0, quiet = 0;
    int since_start = -1, received = 0;

    auto hold = [&](int level) {
        board.serial_rx = level;
        for (int n = 0; n < clocks_per_bit; n++) {
            for (int edge = 0; edge < 2; edge++) {
                board.oscillator = edge;
                board.eval();
            }
            if (since_start < 0 && board.serial_tx) continue;
            quiet = 0;
            if (++since_start % clocks_per_bit != clocks_per_bit / 2) continue;
            received = received >> 1 | board.serial_tx << 9;
            if (since_start / clocks_per_bit < 9) continue;
            const unsigned char byte = received >> 1;
            since_start = -1;
            if ((lossy != "out" || bytes_out++ != lost) && write(1, &byte, 1) != 1) std::exit(0);
        }
    };

    for (quiet = 0;; quiet++) {
        hold(1);
        // Once the design has been quiet for long, only input can change anything.
        pollfd input = {0, POLLIN, 0};
        if (quiet < 100 && (bytes_in == 0 || poll(&input, 1, 0) == 0)) continue;
        unsigned char bytes[4096];
        const ssize_t count = read(0, bytes, sizeof bytes);
        if (count <= 0) return 0;
        for (ssize_t n = 0; n < count; n++) {
            if (bytes_in++ == lost && lossy == "in") continue;
            for (int bit = 0; bit < 10; bit++) hold((0x200 | bytes[n] << 1) >> bit & 1);
        }
        quiet = 0;
    }
}
