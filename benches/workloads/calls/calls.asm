; Fibonacci by plain recursion. Arguments: N.

        LIT 1 EXT ARG  CAL fib  EXT DOT  OPR HLT

fib:    INT 1  STO 0
        LOD 0 LIT 2 OPR LT  JZ @split
        LOD 0  OPR RET
split:  LOD 0 LIT 1 OPR SUB  CAL fib
        LOD 0 LIT 2 OPR SUB  CAL fib
        OPR ADD  OPR RET
