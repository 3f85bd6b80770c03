#include <stdio.h>

int main(void) {
    for (int byte; (byte = getchar()) != EOF;) {
        putchar(byte >= 'a' && byte <= 'z' ? byte - ('a' - 'A') : byte);
    }
}
