#include <stdio.h>
#include <stdlib.h>

static void sort(long long *numbers, long long low, long long high) {
    if (low >= high) return;
    long long pivot = numbers[(low + high) / 2], i = low - 1, j = high + 1;
    for (;;) {
        do i++; while (numbers[i] < pivot);
        do j--; while (numbers[j] > pivot);
        if (i >= j) break;
        long long left = numbers[i];
        numbers[i] = numbers[j];
        numbers[j] = left;
    }
    sort(numbers, low, j);
    sort(numbers, j + 1, high);
}

int main(int argc, char **argv) {
    long long count = atoll(argv[1]), seed = 1, hash = 0;
    long long *numbers = malloc(count * sizeof *numbers);
    for (long long index = 0; index < count; index++) {
        numbers[index] = seed = seed * 16807 % 2147483647;
    }
    sort(numbers, 0, count - 1);
    for (long long index = 0; index < count; index++) {
        hash = (hash * 33 + numbers[index]) % 2147483647;
    }
    printf("%lld\n", hash);
}
