// libfec's CCSDS Reed-Solomon code as a filter.
//
// Usage: libfec dual|conventional encode|decode
// Each record on standard input is a byte that gives a word's length, and then that word. The answer is
// a byte with the number of corrections, or 255 for a failure, and then the word as libfec leaves it.
#include <fec.h>
#include <stdio.h>

enum { WORD = 255, PARITY = 32, FAILED = 255 };

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    const int is_dual = argv[1][0] == 'd', encodes = argv[2][0] == 'e';
    unsigned char word[WORD];
    for (int length; (length = getchar()) != EOF;) {
        if (fread(word, length, 1, stdin) != 1) return 1;
        int corrected = 0;
        if (encodes) {
            (is_dual ? encode_rs_ccsds : encode_rs_8)(word, word + length - PARITY, WORD - length);
        } else {
            corrected = (is_dual ? decode_rs_ccsds : decode_rs_8)(word, NULL, 0, WORD - length);
        }
        putchar(corrected < 0 ? FAILED : corrected);
        fwrite(word, length, 1, stdout);
    }
    return 0;
}
