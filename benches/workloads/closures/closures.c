#include <stdio.h>
#include <stdlib.h>

struct link {
    long long value;
    struct link *next;
};

struct unary {
    long long (*code)(long long captured, long long value);
    long long captured;
};

struct binary {
    long long (*code)(long long captured, long long total, long long value);
    long long captured;
};

static long long shift(long long offset, long long value) {
    return value + offset;
}

static long long add_scaled(long long scale, long long total, long long value) {
    return total + value * scale;
}

static struct link *prepend(long long value, struct link *next) {
    struct link *link = malloc(sizeof *link);
    *link = (struct link){value, next};
    return link;
}

static struct link *map(struct unary function, const struct link *list) {
    struct link dummy = {0}, *last = &dummy;
    for (; list; list = list->next) {
        last->next = prepend(function.code(function.captured, list->value), NULL);
        last = last->next;
    }
    return dummy.next;
}

static long long fold(struct binary function, long long total, const struct link *list) {
    for (; list; list = list->next) total = function.code(function.captured, total, list->value);
    return total;
}

static void release(struct link *list) {
    while (list) {
        struct link *next = list->next;
        free(list);
        list = next;
    }
}

int main(int argc, char **argv) {
    struct link *list = NULL;
    for (long long value = atoll(argv[2]); value > 0; value--) list = prepend(value, list);
    long long total = 0;
    for (long long round = atoll(argv[1]); round > 0; round--) {
        struct link *mapped = map((struct unary){shift, round}, list);
        total = fold((struct binary){add_scaled, round & 7}, total, mapped);
        release(mapped);
    }
    printf("%lld\n", total);
}
