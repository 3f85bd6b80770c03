#include <stdio.h>
#include <stdlib.h>

static long long **matrix(long long size, long long step) {
    long long **rows = malloc(size * sizeof *rows);
    for (long long i = 0; i < size; i++) {
        rows[i] = malloc(size * sizeof **rows);
        for (long long j = 0; j < size; j++) rows[i][j] = (i * step + j) % 19;
    }
    return rows;
}

static long long **multiply(long long **left, long long **right, long long size) {
    long long **product = malloc(size * sizeof *product);
    for (long long i = 0; i < size; i++) {
        product[i] = malloc(size * sizeof **product);
        for (long long j = 0; j < size; j++) {
            long long sum = 0;
            for (long long k = 0; k < size; k++) sum += left[i][k] * right[k][j];
            product[i][j] = sum;
        }
    }
    return product;
}

int main(int argc, char **argv) {
    long long size = atoll(argv[1]), total = 0;
    long long **product = multiply(matrix(size, 3), matrix(size, 5), size);
    for (long long i = 0; i < size; i++) {
        for (long long j = 0; j < size; j++) total += product[i][j] * (j + 1);
    }
    printf("%lld\n", total);
}
