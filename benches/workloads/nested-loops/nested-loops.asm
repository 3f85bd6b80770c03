; Counts the rounds of six nested loops of N rounds each. Arguments: N.
; Variables 0 to 5 are the counters, 6 is N and 7 is the total.

        INT 8
        LIT 1 EXT ARG  STO 6
        LIT 0 STO 0
a:      LIT 0 STO 1
b:      LIT 0 STO 2
c:      LIT 0 STO 3
d:      LIT 0 STO 4
e:      LIT 0 STO 5
f:      INC 7 1
        INC 5 1  LOD 5 LOD 6 OPR LT  JNZ @f
        INC 4 1  LOD 4 LOD 6 OPR LT  JNZ @e
        INC 3 1  LOD 3 LOD 6 OPR LT  JNZ @d
        INC 2 1  LOD 2 LOD 6 OPR LT  JNZ @c
        INC 1 1  LOD 1 LOD 6 OPR LT  JNZ @b
        INC 0 1  LOD 0 LOD 6 OPR LT  JNZ @a
        LOD 7  EXT DOT  OPR HLT
