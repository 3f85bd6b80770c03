#include <stdio.h>
#include <stdlib.h>

struct map {
    long long *keys, *counts, size, used;
};

static struct map with_size(long long size, long long used) {
    return (struct map){calloc(size, sizeof(long long)), calloc(size, sizeof(long long)), size, used};
}

static long long find(const struct map *map, long long key) {
    long long mask = map->size - 1, slot = (key * 2654435761 >> 12) & mask;
    while (map->keys[slot] != 0 && map->keys[slot] != key) slot = (slot + 1) & mask;
    return slot;
}

static void grow(struct map *map) {
    struct map old = *map;
    *map = with_size(old.size * 2, old.used);
    for (long long index = old.size - 1; index >= 0; index--) {
        if (old.keys[index] == 0) continue;
        long long slot = find(map, old.keys[index]);
        map->keys[slot] = old.keys[index];
        map->counts[slot] = old.counts[index];
    }
    free(old.keys);
    free(old.counts);
}

static long long tally(struct map *map, long long key) {
    long long slot = find(map, key), count = map->counts[slot]++;
    if (count == 0) {
        map->keys[slot] = key;
        if (++map->used * 2 > map->size) grow(map);
    }
    return count;
}

int main(int argc, char **argv) {
    struct map map = with_size(16, 0);
    long long seed = 1, pairs = 0;
    for (long long draws = atoll(argv[1]); draws > 0; draws--) {
        seed = seed * 16807 % 2147483647;
        pairs += tally(&map, seed % 200000 + 1);
    }
    printf("%lld\n%lld\n", map.used, pairs);
}
