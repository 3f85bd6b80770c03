#include <stdio.h>
#include <stdlib.h>

static long long count_primes(long long *candidates, long long limit) {
    for (long long n = 0; n < limit; n++) candidates[n] = 1;
    long long count = 0;
    for (long long n = 2; n < limit; n++) {
        if (!candidates[n]) continue;
        count++;
        for (long long multiple = n * n; multiple < limit; multiple += n) {
            candidates[multiple] = 0;
        }
    }
    return count;
}

int main(int argc, char **argv) {
    long long rounds = atoll(argv[1]), limit = atoll(argv[2]), count = 0;
    long long *candidates = malloc(limit * sizeof *candidates);
    for (long long round = 0; round < rounds; round++) {
        count = count_primes(candidates, limit);
    }
    printf("%lld\n", count);
}
