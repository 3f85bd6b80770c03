#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    long long limit = atoll(argv[1]), steps = 0;
    for (long long start = 1; start <= limit; start++) {
        for (long long n = start; n != 1; steps++) {
            n = n % 2 == 0 ? n / 2 : 3 * n + 1;
        }
    }
    printf("%lld\n", steps);
}
