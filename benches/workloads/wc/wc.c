#include <stdbool.h>
#include <stdio.h>

int main(void) {
    long long lines = 0, words = 0, bytes = 0;
    bool in_word = false;
    for (int byte; (byte = getchar()) != EOF;) {
        bytes++;
        if (byte <= ' ') {
            if (byte == '\n') lines++;
            in_word = false;
        } else if (!in_word) {
            words++;
            in_word = true;
        }
    }
    printf("%lld\n%lld\n%lld\n", lines, words, bytes);
}
