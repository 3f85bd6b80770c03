#define NODES 9
chan link[NODES] = [NODES] of { byte };
byte leaders;

active [NODES] proctype node() {
    byte me = NODES - _pid, seen;
    chan from = link[_pid], to = link[(_pid + 1) % NODES];
    xr from;
    xs to;
    to ! me;
end:
    do
    :: from ? seen;
       if
       :: seen == me -> break
       :: seen > me -> to ! seen
       :: else
       fi;
       seen = 0
    od;
    atomic { assert(leaders == 0); leaders++ }
}
