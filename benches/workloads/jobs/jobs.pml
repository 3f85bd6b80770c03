#define PRODUCERS 3
#define WORKERS 4
#define EACH 5
chan jobs = [0] of { byte };
chan results = [2] of { byte };

active [WORKERS] proctype work() {
    byte job;
end:
    do
    :: jobs ? job; d_step { results ! job; job = 0 }
    od
}

active [PRODUCERS] proctype produce() {
    byte job;
    do
    :: job < EACH -> job++; jobs ! job
    :: else -> break
    od
}

active proctype collect() {
    byte count = PRODUCERS * EACH, result, sum;
    do
    :: d_step { results ? result; sum = sum + result; result = 0; count-- };
       if :: count == 0 -> break :: else fi
    od;
    assert(sum == PRODUCERS * EACH * (EACH + 1) / 2)
}
