#include <stdio.h>
#include <stdlib.h>

struct node {
    struct node *left, *right;
};

static struct node *build(int depth) {
    struct node *tree = malloc(sizeof *tree);
    tree->left = depth > 0 ? build(depth - 1) : NULL;
    tree->right = depth > 0 ? build(depth - 1) : NULL;
    return tree;
}

static long long count(const struct node *tree) {
    return tree->left ? 1 + count(tree->left) + count(tree->right) : 1;
}

static void release(struct node *tree) {
    if (tree->left) {
        release(tree->left);
        release(tree->right);
    }
    free(tree);
}

int main(int argc, char **argv) {
    int rounds = atoi(argv[1]), depth = atoi(argv[2]);
    long long nodes = 0;
    for (int round = 0; round < rounds; round++) {
        struct node *tree = build(depth);
        nodes += count(tree);
        release(tree);
    }
    printf("%lld\n", nodes);
}
