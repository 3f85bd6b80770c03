#define ROUNDS 8
byte counter;

proctype add() {
    byte seen, left = ROUNDS;
    do
    :: seen = counter;
       d_step { counter = seen + 1; seen = 0; left-- };
       if :: left == 0 -> break :: else fi
    od
}

init {
    run add(); run add(); run add();
    _nr_pr == 1;
    assert(counter >= 2)
}
