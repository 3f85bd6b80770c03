#include <stdio.h>
#include <stdlib.h>

enum { PUSH, LOAD, STORE, ADD, SUB, MUL, REM, JUMP, JZ, STOP };

static const long long CODE[] = {
    LOAD, 0, JZ, 40,
    LOAD, 1, PUSH, 31, MUL, LOAD, 0, ADD, PUSH, 1000003, REM, STORE, 1,
    LOAD, 0, PUSH, 3, REM, JZ, 31,
    LOAD, 2, LOAD, 1, ADD, STORE, 2,
    LOAD, 0, PUSH, 1, SUB, STORE, 0, JUMP, 0,
    LOAD, 2, STOP,
};

static long long interpret(const long long *code, long long rounds) {
    long long stack[16], variables[3] = {rounds}, pc = 0, depth = 0;
    for (;;) {
        switch (code[pc++]) {
        case PUSH: stack[depth++] = code[pc++]; break;
        case LOAD: stack[depth++] = variables[code[pc++]]; break;
        case STORE: variables[code[pc++]] = stack[--depth]; break;
        case ADD: depth--; stack[depth - 1] += stack[depth]; break;
        case SUB: depth--; stack[depth - 1] -= stack[depth]; break;
        case MUL: depth--; stack[depth - 1] *= stack[depth]; break;
        case REM: depth--; stack[depth - 1] %= stack[depth]; break;
        case JUMP: pc = code[pc]; break;
        case JZ: pc = stack[--depth] == 0 ? code[pc] : pc + 1; break;
        case STOP: return stack[depth - 1];
        }
    }
}

int main(int argc, char **argv) {
    printf("%lld\n", interpret(CODE, atoll(argv[1])));
}
