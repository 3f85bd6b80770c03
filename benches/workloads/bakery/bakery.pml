#define THREADS 4
byte ticket[THREADS], inside;
bool choosing[THREADS];

active [THREADS] proctype work() {
    byte other, number;
    choosing[_pid] = true;
    do
    :: d_step { number = (ticket[other] < number -> number : ticket[other]); other++ };
       if :: other == THREADS -> break :: else fi
    od;
    atomic { number++; ticket[_pid] = number };
    choosing[_pid] = false;
    do
    :: other--;
       !choosing[other];
       !(ticket[other] && (ticket[other] < number || ticket[other] == number && other < _pid));
       if :: other == 0 -> break :: else fi
    od;
    atomic { assert(inside == 0); inside++ };
    inside--;
    d_step { ticket[_pid] = 0; number = 0 }
}
