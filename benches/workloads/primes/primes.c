#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static bool is_prime(long long n) {
    for (long long divisor = 2; divisor * divisor <= n; divisor++) {
        if (n % divisor == 0) return false;
    }
    return true;
}

int main(int argc, char **argv) {
    long long limit = atoll(argv[1]), count = 0;
    for (long long n = 2; n <= limit; n++) {
        count += is_prime(n);
    }
    printf("%lld\n", count);
}
