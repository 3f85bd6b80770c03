#define SEATS 13
chan fork[SEATS] = [1] of { bit };

proctype dine(chan one, other) {
    do
    :: one ! 0; other ! 0; other ? _; one ? _
    od
}

init {
    byte seat;
    atomic {
        do
        :: seat < SEATS - 1 -> run dine(fork[seat], fork[seat + 1]); seat++
        :: else -> break
        od;
        run dine(fork[0], fork[seat])
    }
}
