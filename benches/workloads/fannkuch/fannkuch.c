#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static long long count_flips(const long long *cards, long long *scratch, long long size) {
    for (long long place = 0; place < size; place++) scratch[place] = cards[place];
    long long flips = 0;
    for (; scratch[0] != 0; flips++) {
        for (long long low = 0, high = scratch[0]; low < high; low++, high--) {
            long long card = scratch[low];
            scratch[low] = scratch[high];
            scratch[high] = card;
        }
    }
    return flips;
}

static bool permute(long long *cards, long long *rotations, long long size) {
    for (long long last = 1; last < size; last++) {
        long long first = cards[0];
        for (long long place = 0; place < last; place++) cards[place] = cards[place + 1];
        cards[last] = first;
        if (rotations[last]++ < last) return true;
        rotations[last] = 0;
    }
    return false;
}

int main(int argc, char **argv) {
    long long size = atoll(argv[1]), most = 0, sum = 0;
    long long *cards = calloc(size, sizeof *cards), *scratch = calloc(size, sizeof *scratch);
    long long *rotations = calloc(size, sizeof *rotations);
    for (long long place = 0; place < size; place++) cards[place] = place;
    do {
        long long flips = count_flips(cards, scratch, size);
        sum += flips;
        if (flips > most) most = flips;
    } while (permute(cards, rotations, size));
    printf("%lld\n%lld\n", most, sum);
}
