// A HackRF Pro's ADC and microcontroller, around hackrf_tb.v. It knows only the pins.
//
// Standard input has what the ADC sees, as cs8. Standard output gets what hackrf_transfer would write.
// Each argument is a step; numbers are hex, apart from counts. A broken rule ends it with status 1.
//
//   write:ADDRESS:VALUE   read:ADDRESS:EXPECTED   an SPI transfer
//   cut:ADDRESS:VALUE     a write that ends before the value's last bit
//   other:ADDRESS:VALUE   the same bytes for another chip on the bus
//   q_invert:LEVEL        the pin, and with it the sign of the ADC's Q
//   listen  stop  transmit  trigger
//   run:COUNT             so many samples; `run` alone takes all
//
// The ADC's clock stands still during SPI transfers, unless the microcontroller listens.

#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

#include "Vhackrf_tb.h"

namespace {

// The microcontroller's shift registers hand over this many bytes at a time.
constexpr size_t GROUP_BYTES = 32;
// Half a cycle of the SPI clock, at 5.3 MHz. The firmware's is 4.6 MHz.
constexpr int SPI_HALF_SAMPLES = 3;
constexpr int DAC_IDLE = 0x200;
// What `hackrf_transfer` asks for at most is 2 bytes for 8 of the ADC's samples, and each has two edges.
constexpr long SHORTEST_BYTE_EDGES = 8;

Vhackrf_tb pins;
std::vector<unsigned char> group;
long edges = 0, last_pulse = -SHORTEST_BYTE_EDGES;

void require(bool holds, const char* rule) {
    if (holds) return;
    std::fprintf(stderr, "after %ld samples: %s\n", edges / 2, rule);
    std::exit(1);
}

bool is_listening() { return !pins.host_direction && !pins.host_disable; }

void take_byte(int before) {
    require(is_listening(), "the host's clock pulses while nothing listens");
    require(pins.host_data == before, "the host's data change with the clock's rising edge");
    require(edges - last_pulse >= SHORTEST_BYTE_EDGES, "the bytes come too fast");
    last_pulse = edges;
    group.push_back(pins.host_data);
    if (group.size() < GROUP_BYTES) return;
    std::fwrite(group.data(), 1, group.size(), stdout);
    group.clear();
}

void settle() {
    const int clock = pins.host_clock, data = pins.host_data;
    pins.eval();
    if (pins.host_clock && !clock) take_byte(data);
    require(pins.dac_data == DAC_IDLE, "the DAC is not idle");
    require(pins.capture_enable, "capture_en is low");
    require(pins.trigger_out == !pins.host_disable, "the trigger's output does not follow the capture");
    require(!pins.host_direction || pins.host_data == 0xff, "both sides drive the host's data");
    require(!pins.spi_select || pins.spi_out, "the FPGA drives the SPI bus while it is not selected");
}

// Each code is valid only at its own edge of the delayed clock.
void edge(int level, int code) {
    pins.adc_data = code & 0xff;
    pins.adc_clock = level;
    edges++;
    settle();
}

// False at the end of the input.
bool sample() {
    const int i = getchar_unlocked(), q = getchar_unlocked();
    if (q == EOF) return false;
    edge(1, i ^ 0x80);
    edge(0, q ^ (pins.q_invert ? 0x80 : 0x7f));
    return true;
}

void run(long count) {
    while (count-- != 0 && sample()) {}
}

void spi_pause() {
    settle();
    if (is_listening()) run(SPI_HALF_SAMPLES);
}

// Mode 3, top bit first. Gives the last byte of the reply.
int transfer(bool selects, int command, int value, int bits = 24) {
    const int word = command << 16 | value << 8;
    int reply = 0;
    pins.spi_select = !selects;
    spi_pause();
    for (int bit = 23; bit > 23 - bits; bit--) {
        pins.spi_clock = 0;
        pins.spi_in = word >> bit & 1;
        spi_pause();
        const int level = pins.spi_out;
        reply = reply << 1 | level;
        pins.spi_clock = 1;
        spi_pause();
        require(pins.spi_out == level, "the reply changes with the SPI clock's rising edge");
    }
    pins.spi_select = 1;
    spi_pause();
    return reply & 0xff;
}

void set_port(bool direction, bool disable) {
    pins.host_direction = direction;
    pins.host_disable = disable;
    group.clear();
    settle();
}

void perform(const char* step) {
    constexpr int WRITE = 0x80;
    const std::string name = step;
    unsigned address, value;
    long count;
    if (std::sscanf(step, "write:%x:%x", &address, &value) == 2) {
        transfer(true, WRITE | address, value);
    } else if (std::sscanf(step, "read:%x:%x", &address, &value) == 2) {
        require(transfer(true, address, 0) == int(value), step);
    } else if (std::sscanf(step, "cut:%x:%x", &address, &value) == 2) {
        transfer(true, WRITE | address, value, 15);
    } else if (std::sscanf(step, "other:%x:%x", &address, &value) == 2) {
        transfer(false, WRITE | address, value);
    } else if (std::sscanf(step, "q_invert:%x", &value) == 1) {
        pins.q_invert = value;
    } else if (std::sscanf(step, "run:%ld", &count) == 1) {
        run(count);
    } else if (name == "run") {
        run(-1);
    } else if (name == "listen" || name == "stop" || name == "transmit") {
        set_port(name == "transmit", name == "stop");
    } else if (name == "trigger") {
        pins.trigger_in = 1;
        run(4);
        pins.trigger_in = 0;
    } else {
        require(false, "unknown step");
    }
}

}  // namespace

int main(int count, char** steps) {
    pins.host_disable = pins.spi_select = pins.spi_clock = 1;
    pins.eval();
    for (int n = 1; n < count; n++) perform(steps[n]);
}
