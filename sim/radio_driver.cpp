// Runs a Verilated board design against the model in at86rf215.h.
//
// The serial port is standard input and output. Standard error logs the radio and the LEDs, each line
// after its time. Arguments are KEY=NUMBER, with times in microseconds:
//
//   mhz, until          the design's clock, and the end of the run
//   side, invert        0 if the data pair is RXD09, 1 for RXD24; 1 if it is crossed, -1 if it is cut
//   active_low          of the button and the LEDs
//   absent, present     there is no radio between these times; MISO then stays at `floats`
//   unlock              the synthesiser loses its lock then
//   query               the host asks for a receipt then
//   part, lost_address, lost_value, lost_count, lockless, first_state    see `Faults`
//
// The samples are those of the file `samples`, if there is one.
#include <poll.h>
#include <unistd.h>

#include <cstdlib>
#include <deque>
#include <map>
#include <string>

#include "Vboard.h"
#include "at86rf215.h"

// The far end of the serial port, whose bits last 1 us.
struct Host {
    std::deque<bool> unsent;
    double next_bit_at = 0, look_at = -1;
    int received = 0, bits = 0;
    bool line = true;

    void send(int byte) {
        for (int bit = 0; bit < 10; bit++) unsent.push_back((0x200 | byte << 1) >> bit & 1);
    }

    void read_input() {
        pollfd input = {0, POLLIN, 0};
        unsigned char bytes[256];
        const ssize_t count = poll(&input, 1, 0) > 0 ? read(0, bytes, sizeof bytes) : 0;
        for (ssize_t n = 0; n < count; n++) send(bytes[n]);
    }

    bool exchange(double now, bool heard) {
        if (look_at < 0 && !heard) look_at = now + 1.5, bits = 0;
        if (look_at >= 0 && now >= look_at) {
            const unsigned char byte = received;
            received = received >> 1 | heard << 7, look_at += 1;
            if (++bits == 9 && (look_at = -1, write(1, &byte, 1) != 1)) std::exit(0);
        }
        if (now >= next_bit_at) {
            next_bit_at += 1, line = unsent.empty() || unsent.front();
            if (!unsent.empty()) unsent.pop_front();
        }
        return line;
    }
};

int main(int argc, char** argv) {
    std::map<std::string, double> given;
    for (int n = 1; n < argc; n++) {
        const std::string argument = argv[n];
        const size_t equals = argument.find('=');
        given[argument.substr(0, equals)] = std::atof(argument.c_str() + equals + 1);
    }
    auto option = [&](const char* key, double usual) { return given.count(key) ? given[key] : usual; };
    auto count = [&](const char* key, int usual) { return int(option(key, usual)); };
    const double never = 1e18, half_cycle = 0.5 / given["mhz"], until = option("until", never);
    const double absent = option("absent", never), present = option("present", never);
    double unlock = option("unlock", never), query = option("query", never);
    const int side = count("side", 0), invert = count("invert", 0);
    const bool floats = count("floats", 1), active_low = count("active_low", 0);

    Radio radio;
    radio.faults = {count("part", 0x34), count("lost_address", -1), count("lost_value", -1),
                    count("lost_count", 0), count("lockless", 0), count("first_state", 2)};
    if (FILE* file = std::fopen("samples", "rb")) {
        for (uint32_t sample; std::fread(&sample, 4, 1, file) == 1;) radio.samples.push_back(sample);
        std::fclose(file);
    }

    Vboard board;
    Host host;
    board.button = active_low, board.serial_rx = 1;
    // The radio's crystal is 20 ppm fast.
    const double radio_bit = 1 / 128.0 / 1.00002;
    double next_bit_at = 0, next_poll_at = 0;
    int lights = 0;
    for (long edge = 0; edge * half_cycle < until; edge++) {
        const double now = edge * half_cycle;
        const bool is_there = now < absent || now >= present;
        for (; next_bit_at < now; next_bit_at += radio_bit) {
            if (!is_there || !radio.has_clock()) continue;
            // Verilator takes an input that changes with a clock to have changed before it.
            board.radio_data = invert >= 0 && radio.next_bit(side) != bool(invert);
            board.radio_clock = !board.radio_clock;
            board.eval();
        }
        board.oscillator = edge & 1;
        board.eval();
        // Outputs are undefined until the design's first clocks.
        if (!board.oscillator || edge < 8) continue;

        radio.drive(now, board.radio_reset_n, board.radio_select_n, board.radio_sclk, board.radio_mosi);
        if (!is_there) radio.lose_power();
        if (now >= unlock) radio.lose_lock(), unlock = never;
        board.radio_miso = is_there && !board.radio_select_n ? radio.miso : floats;

        if (now >= next_poll_at) host.read_input(), next_poll_at += 100;
        if (now >= query) {
            for (int byte : {0, 0, 0, 0, 0xb0}) host.send(byte);
            query = never;
        }
        board.serial_rx = host.exchange(now, board.serial_tx);
        const int good = board.led_good != active_low, bad = board.led_bad != active_low;
        if ((good << 1 | bad) != lights) std::fprintf(stderr, "%.0f lights %d %d\n", now, good, bad);
        lights = good << 1 | bad;
    }
}
