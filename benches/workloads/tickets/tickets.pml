#define THREADS 6
byte next, serving, inside;

active [THREADS] proctype work() {
    byte ticket;
again:
    ticket = next;
    if
    :: d_step { next == ticket; next = (ticket + 1) % THREADS }
    :: d_step { next != ticket; ticket = 0 }; goto again
    fi;
    serving == ticket;
    d_step { assert(inside == 0); inside++ };
    inside--;
    d_step { serving = (ticket + 1) % THREADS; ticket = 0 };
    goto again
}
