#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    long long steps = atoll(argv[1]), x = 42;
    for (long long step = 0; step < steps; step++) {
        x = (x * 3877 + 29573) % 139968;
    }
    printf("%lld\n", x);
}
