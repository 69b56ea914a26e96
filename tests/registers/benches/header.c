/* Uses rx.h as firmware would, and prints what the test compares with the manifest. */
#include <stdio.h>

#include "rx.h"
#include "rx.h"
#include "oqpsk_rx.h"

int main(void) {
    printf("%u %u %d\n", RX_TUNE, RX_FRAME_DATA, RX_FRAME_DATA_WORDS);
    printf("%u %u %u\n", RX_TUNE_RESET, (unsigned)rx_tune_to_word(-100e3), (unsigned)rx_tune_to_word(1e12));
    printf("%.0f\n", rx_tune_from_word(RX_TUNE_RESET) / 1e3);
    printf("%u\n", (unsigned)(oqpsk_rx_cca_threshold_to_word(-46.0) - OQPSK_RX_CCA_THRESHOLD_RESET));
    return 0;
}
