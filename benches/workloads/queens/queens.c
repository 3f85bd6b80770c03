#include <stdio.h>
#include <stdlib.h>

static long long place(long long row, long long size, long long *columns, long long *rising,
                       long long *falling) {
    if (row == size) return 1;
    long long total = 0;
    for (long long column = 0; column < size; column++) {
        if (columns[column] || rising[row + column] || falling[row - column + size]) continue;
        columns[column] = rising[row + column] = falling[row - column + size] = 1;
        total += place(row + 1, size, columns, rising, falling);
        columns[column] = rising[row + column] = falling[row - column + size] = 0;
    }
    return total;
}

int main(int argc, char **argv) {
    long long size = atoll(argv[1]), *columns = calloc(size, sizeof *columns);
    long long *rising = calloc(2 * size, sizeof *rising), *falling = calloc(2 * size, sizeof *falling);
    printf("%lld\n", place(0, size, columns, rising, falling));
}
