// An AT86RF215 at its digital pins. Times are in microseconds.
//
// It is stricter than its data sheet, and keeps to the drivers' limits: 300 us of reset, 1 ms of waiting,
// and SPI at 4 MHz. What breaks a rule is logged as `refused`, and has no effect.
#include <cstdint>
#include <cstdio>
#include <vector>

// What is wrong with this radio. Counts run down, so that a fault can pass.
struct Faults {
    int part = 0x34;
    // Writes to this address are lost, this many times. A value of -1 means any.
    int lost_address = -1, lost_value = -1, lost_count = 0;
    // This many preparations end without a lock.
    int lockless = 0;
    // It wakes up in this state. Only from another than 2 does a lost `off` show.
    int first_state = 2;
};

class Radio {
public:
    Faults faults;
    // I in bits 15:0 and Q in bits 31:16, of which the top 13 are sent. After them come zeros.
    std::vector<uint32_t> samples;
    bool miso = false;

    // Until the next reset, it is as after power-up without one.
    void lose_power() { is_reset_ = false, sides_[0] = sides_[1] = Side{}; }
    void lose_lock() { sides_[0].locked_at = sides_[1].locked_at = NEVER; }

    void drive(double now, bool reset_n, bool select_n, bool sclk, bool mosi) {
        now_ = now;
        if (!reset_n && reset_n_) reset_since_ = now, lose_power();
        if (reset_n && !reset_n_) release();
        if (mosi != mosi_) mosi_since_ = now;
        if (!select_n && select_n_) {
            bits_ = 0;
            is_heard_ = require(!sclk, "SPI is not in mode 0") && require(now - edge_at_ >= 0.05, "accesses are too close") &&
                        require(reset_n && now - released_at_ >= 1000, "an access comes within 1 ms of the reset");
            edge_at_ = now;
        }
        if (select_n && !select_n_) {
            // A reset may cut an access short.
            require(!reset_n || (bits_ % 8 == 0 && bits_ >= 24), "an access is not whole");
            edge_at_ = now;
        }
        if (!select_n && sclk != sclk_) {
            is_heard_ = is_heard_ && require(now - edge_at_ >= 0.125, "the SPI clock is too fast");
            edge_at_ = now;
            if (sclk) {
                is_heard_ = is_heard_ && require(now - mosi_since_ >= 0.005, "MOSI changes at the clock's edge");
                rise(mosi);
            } else {
                miso = reply_ >> (7 - bits_ % 8) & 1;
            }
        }
        reset_n_ = reset_n, select_n_ = select_n, sclk_ = sclk, mosi_ = mosi;
    }

    // RXCLK runs while a radio is prepared or receiving in I/Q mode.
    bool has_clock() const { return is_reset_ && is_iq_mode() && (is_on(0) || is_on(1)); }

    // The next bit of RXD09 (side 0) or RXD24 (side 1).
    bool next_bit(int side) {
        if (word_bits_ == 0) {
            const int divisor = registers_[base(side) + SAMPLING] & 15;
            word_ = 0, word_bits_ = 32;
            // The driver takes 10 us to start. A standard LVDS input needs the common mode of 1.2 V.
            const bool is_driven = now_ >= sides_[side].settled_at + 10 && registers_[LINK_DRIVE] & 2;
            if (state(side) == RECEIVE && is_driven && words_++ % divisor == 0) {
                const uint32_t sample = sent_ < samples.size() ? samples[sent_++] : 0;
                word_ = 2u << 30 | (sample >> 3 & 0x1fff) << 17 | 1 << 14 | sample >> 19 << 1;
            }
        }
        return word_ >> --word_bits_ & 1;
    }

private:
    static constexpr double NEVER = 1e18;
    enum { OFF = 2, PREPARE = 3, RECEIVE = 5, TRANSITION = 6 };
    enum { LINK_DRIVE = 0x0a, LINK_MODE = 0x0b, PART = 0x0d };
    enum { STATE = 2, COMMAND = 3, MIDDLE = 5, TOP, LOW, MODE, BANDWIDTH, SAMPLING, GAIN_CONTROL, GAIN, PLL = 0x21 };

    struct Side {
        int state = OFF;
        bool has_woken = false;
        double settled_at = 0, locked_at = NEVER, hz = 0;
    } sides_[2];
    uint8_t registers_[0x300] = {}, reply_ = 0xff;
    double now_ = 0, reset_since_ = 0, released_at_ = -NEVER, edge_at_ = -NEVER, mosi_since_ = 0;
    bool reset_n_ = true, select_n_ = true, sclk_ = false, mosi_ = false, is_reset_ = false, is_heard_ = false;
    bool is_write_ = false;
    uint32_t shifted_ = 0, word_ = 0;
    int bits_ = 0, address_ = 0, word_bits_ = 0;
    size_t words_ = 0, sent_ = 0;

    static int base(int side) { return 0x100 * (side + 1); }
    int state(int side) const { return now_ < sides_[side].settled_at ? TRANSITION : sides_[side].state; }
    bool is_on(int side) const { return state(side) == PREPARE || state(side) == RECEIVE; }
    bool is_iq_mode() const { return (registers_[LINK_MODE] >> 4 & 7) == 1; }

    bool require(bool holds, const char* fault) const {
        if (!holds) std::fprintf(stderr, "%.0f refused %s\n", now_, fault);
        return holds;
    }

    void release() {
        released_at_ = now_;
        if (!require(now_ - reset_since_ >= 300, "the reset is too short")) return;
        std::fprintf(stderr, "%.0f reset\n", now_);
        is_reset_ = true;
        for (uint8_t& each : registers_) each = 0;
        registers_[LINK_DRIVE] = 0x14, registers_[LINK_MODE] = 0x02;
        for (int side : {0, 1}) {
            uint8_t* own = registers_ + base(side);
            own[MIDDLE] = 0xf8, own[TOP] = 0x8c, own[BANDWIDTH] = 0x0b, own[SAMPLING] = 0x01;
            own[GAIN_CONTROL] = 0x81, own[GAIN] = 0x77;
            sides_[side].state = faults.first_state, sides_[side].has_woken = true;
        }
    }

    void rise(bool mosi) {
        shifted_ = shifted_ << 1 | mosi;
        if (++bits_ == 16) is_write_ = shifted_ >> 15 & 1, address_ = shifted_ & 0x3fff;
        if (bits_ < 16 || bits_ % 8) return;
        const bool is_awake = is_heard_ && is_reset_;
        if (bits_ > 16 && is_write_ && is_awake) write(address_, shifted_ & 0xff);
        if (bits_ > 16) address_++;
        reply_ = !is_awake ? 0xff : is_write_ ? 0 : peek(address_);
        // Interrupt flags clear once they have been read.
        if (bits_ > 16 && !is_write_ && is_awake && address_ <= 2) sides_[address_ - 1].has_woken = false;
    }

    uint8_t peek(int address) const {
        const int side = address >> 9, own = address & 0xff;
        if (address >= 0x300) return 0;
        if (address < 2) return sides_[address].has_woken;
        if (address == PART) return faults.part;
        // Nothing drives the transmitter's pairs, which sets the fail-safe flag.
        if (address == LINK_MODE) return registers_[address] | 0x80;
        if (address < 0x100) return registers_[address];
        if (own == STATE) return state(side);
        if (own == PLL) return 0x09 | (now_ >= sides_[side].locked_at) << 1;
        // The gain control writes the low five bits.
        if (own == GAIN) return (registers_[address] & 0xe0) | 21;
        return registers_[address];
    }

    void write(int address, int value) {
        if (address == faults.lost_address && (faults.lost_value < 0 || value == faults.lost_value) && faults.lost_count) {
            faults.lost_count--;
            std::fprintf(stderr, "%.0f lost\n", now_);
            return;
        }
        const int side = address >> 9, own = address & 0xff;
        const bool is_link = address == LINK_DRIVE || address == LINK_MODE;
        const bool is_own = address >= 0x100 && address < 0x300;
        if (is_own && own == COMMAND) return command(side, value);
        if (!require(is_link || (is_own && own >= MIDDLE && own <= GAIN), "a write goes to no known setting")) return;
        const bool is_off = is_link ? state(0) == OFF || state(1) == OFF : state(side) == OFF;
        if (!require(is_off, "a setting is written outside the state `off`")) return;
        if (is_own && own == SAMPLING && !require(0x57e >> (value & 15) & 1 && value >> 5 <= 4, "no such rate or cut")) return;
        if (is_own && own == BANDWIDTH && !require((value & 15) <= 11, "no such bandwidth")) return;
        registers_[address] = value;
        if (is_own && own == MODE) tune(side);
    }

    // Channel numbers outside the band, or a mode of the other radio, never lock.
    void tune(int side) {
        const uint8_t* own = registers_ + base(side);
        const int mode = own[MODE] >> 6, number = own[TOP] << 16 | own[MIDDLE] << 8 | own[LOW];
        const bool is_valid = side ? mode == 3 && number >= 85700 && number <= 296172
                                   : (mode == 1 || mode == 2) && number >= 126030 && number <= 1340967;
        const double origin[] = {0, 377e6, 754e6, 2366e6}, span[] = {0, 6.5e6, 13e6, 26e6};
        sides_[side].hz = require(is_valid, "no such channel") ? origin[mode] + span[mode] * number / 65536 : 0;
    }

    void command(int side, int wanted) {
        Side& own = sides_[side];
        if (wanted == OFF) {
            own.state = OFF, own.settled_at = now_, own.locked_at = NEVER;
        } else if (wanted == PREPARE && state(side) == PREPARE) {
            // It is there already.
        } else if (wanted == PREPARE && state(side) == OFF) {
            own.state = PREPARE, own.settled_at = now_ + 200;
            own.locked_at = own.hz == 0 || faults.lockless-- > 0 ? NEVER : own.settled_at;
        } else if (require(wanted == RECEIVE && state(side) == PREPARE && now_ >= own.locked_at, "a command in the wrong state")) {
            own.state = RECEIVE, own.settled_at = now_ + 0.2;
            const uint8_t* r = registers_ + base(side);
            std::fprintf(stderr, "%.0f receiving %.0f %d %d %d %d\n", now_, own.hz, r[BANDWIDTH], r[SAMPLING], r[GAIN_CONTROL], r[GAIN]);
        }
    }
};
