// Runs a Verilated receiver for rxgen's `verilog` engine.
//
// Usage: driver CLOCKS_PER_SAMPLE [VCD_FILE PERIOD_PS]
// Standard input is a run of blocks: a 32-bit count, then that many instants. An instant is the
// 32-bit words of `s_axis_tdata`, then one for `s_axis_tuser` if there is one; all in the
// machine's byte order. Each block is answered on standard output by lines of
//   P                                            status_preamble rose
//   B data last user cfo rssi lqi timestamp tid corrected
//                                                a beat of m_axis, with the meta ports
//   T i q phase cfo timing locked                the monitor ports, if there are any
//   .                                            the block is done
// A count with its top bit set holds the place of a further input in its other bits. One word follows,
// the input's new value, and there is no answer.
//
// rxgen writes ports.h for each core. It defines MONITOR and SIDE as 0 or 1, CHANNEL and CORRECTED as
// the values of m_axis_tid and meta_corrected, and CONTROLS(EACH) as EACH(place, port) for every further input.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <vector>

#include "Vcore.h"
#include "ports.h"
#include "verilated.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

namespace {

constexpr size_t ANTENNAS = sizeof(Vcore::s_axis_tdata) / sizeof(uint32_t);
constexpr size_t WORDS = ANTENNAS + SIDE;
constexpr uint32_t DRIVE_MARK = 1u << 31;

class Driver {
  public:
    Driver(const char* vcd_path, uint64_t period_ps) : period_ps_(period_ps) {
#if VM_TRACE
        Verilated::traceEverOn(true);
        core_.trace(&vcd_, 99);
        vcd_.open(vcd_path);
#endif
        core_.m_axis_tready = 1;
        core_.rst = 1;
        clock();
        core_.rst = 0;
    }

    ~Driver() {
        core_.final();
#if VM_TRACE
        vcd_.close();
#endif
    }

    // Offers a sample as an ADC would: for one clock. False if the core was not ready.
    bool sample(const uint32_t* words, int clocks) {
        if (!core_.s_axis_tready) return false;
        std::memcpy(&core_.s_axis_tdata, words, ANTENNAS * sizeof(uint32_t));
#if SIDE
        core_.s_axis_tuser = words[ANTENNAS];
#endif
        for (int n = 0; n < clocks; n++) {
            core_.s_axis_tvalid = n == 0;
            clock();
            report();
        }
        return true;
    }

    void drive(uint32_t control, uint32_t value) {
#define DRIVE(place, port) if (control == place) core_.port = value;
        CONTROLS(DRIVE)
    }

  private:
    void clock() {
        for (int level = 0; level < 2; level++) {
            core_.clk = level;
            core_.eval();
#if VM_TRACE
            vcd_.dump(time_ps_);
            time_ps_ += period_ps_ / 2;
#endif
        }
    }

    void report() {
        if (core_.status_preamble && !in_preamble_) std::puts("P");
        in_preamble_ = core_.status_preamble;
#if MONITOR
        if (core_.monitor_valid) {
            std::printf("T %d %d %d %d %d %d\n", static_cast<int8_t>(core_.monitor_point_re),
                        static_cast<int8_t>(core_.monitor_point_im), core_.monitor_phase,
                        static_cast<int16_t>(core_.monitor_cfo), core_.monitor_timing,
                        core_.monitor_locked);
        }
#endif
        if (core_.m_axis_tvalid) {
            std::printf("B %d %d %d %d %d %d %u %d %d\n", core_.m_axis_tdata, core_.m_axis_tlast,
                        core_.m_axis_tuser, static_cast<int16_t>(core_.meta_cfo), core_.meta_rssi,
                        core_.meta_lqi, core_.meta_timestamp, CHANNEL, CORRECTED);
        }
    }

    Vcore core_;
#if VM_TRACE
    VerilatedVcdC vcd_;
    uint64_t time_ps_ = 0;
#endif
    uint64_t period_ps_;
    bool in_preamble_ = false;
};

}  // namespace

int main(int argc, char** argv) {
    if (argc != (VM_TRACE ? 4 : 2)) return 2;
    const int clocks_per_sample = std::atoi(argv[1]);
    Driver driver(VM_TRACE ? argv[2] : nullptr, VM_TRACE ? std::strtoull(argv[3], nullptr, 10) : 0);
    std::vector<uint32_t> block;
    uint32_t count;
    while (std::fread(&count, sizeof count, 1, stdin) == 1) {
        if (count & DRIVE_MARK) {
            uint32_t value;
            if (std::fread(&value, sizeof value, 1, stdin) != 1) return 1;
            driver.drive(count & ~DRIVE_MARK, value);
            continue;
        }
        block.resize(count * WORDS);
        if (std::fread(block.data(), WORDS * sizeof count, count, stdin) != count) return 1;
        for (size_t n = 0; n < count; n++) {
            if (!driver.sample(&block[n * WORDS], clocks_per_sample)) {
                std::fputs("the core was not ready for a sample\n", stderr);
                return 1;
            }
        }
        std::puts(".");
        std::fflush(stdout);
    }
    return 0;
}
