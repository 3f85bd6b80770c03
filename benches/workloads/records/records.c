#include <stdio.h>
#include <stdlib.h>

struct record {
    long long key;
    struct record *left, *right;
    long long serial, depth, visits;
};

static struct record *record(long long key, long long serial, long long depth) {
    struct record *made = malloc(sizeof *made);
    *made = (struct record){.key = key, .serial = serial, .depth = depth};
    return made;
}

static void insert(struct record *node, long long key, long long serial) {
    struct record **side;
    long long depth = 0;
    do {
        depth++;
        node->visits++;
        side = key < node->key ? &node->left : &node->right;
        node = *side;
    } while (node);
    *side = record(key, serial, depth);
}

static long long walk(const struct record *node) {
    if (!node) return 0;
    return node->serial * node->depth + node->visits + walk(node->left) + walk(node->right);
}

int main(int argc, char **argv) {
    long long count = atoll(argv[1]), key = 16807;
    struct record *root = record(key, 0, 0);
    for (long long serial = 1; serial < count; serial++) {
        key = key * 16807 % 2147483647;
        insert(root, key, serial);
    }
    printf("%lld\n", walk(root));
}
