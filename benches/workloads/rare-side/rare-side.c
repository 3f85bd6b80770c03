#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    long long steps = atoll(argv[1]), x = 1;
    for (long long step = 0; step < steps; step++) {
        if ((step & 0xFFFF) == 0) x = (x * x * 5) & 0x3FFFFF;
        x += 7;
    }
    printf("%lld\n", x);
}
