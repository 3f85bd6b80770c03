#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static long long count_primes(long long limit) {
    bool *composite = calloc(limit, sizeof *composite);
    long long count = 0;
    for (long long n = 2; n < limit; n++) {
        if (composite[n]) continue;
        count++;
        for (long long multiple = n * n; multiple < limit; multiple += n) {
            composite[multiple] = true;
        }
    }
    free(composite);
    return count;
}

int main(int argc, char **argv) {
    long long rounds = atoll(argv[1]), limit = atoll(argv[2]), count = 0;
    for (long long round = 0; round < rounds; round++) {
        count = count_primes(limit);
    }
    printf("%lld\n", count);
}
