; Fills an array with 0, 1, 2, ... and adds it up again and again. Arguments: ROUNDS, LENGTH.

        INT 5                                   ; rounds, length, array, index, total
        LIT 1 EXT ARG  STO 0
        LIT 2 EXT ARG  STO 1
        LOD 1 EXT ARR  STO 2
fill:   LOD 3  LOD 2 LOD 3 OPR ADD  EXT SET
        INC 3 1  LOD 3 LOD 1 OPR LT  JNZ @fill
round:  LOD 2 LOD 1 CAL sum  LOD 4 OPR ADD  STO 4
        INC 0 -1  LOD 0  JNZ @round
        LOD 4  EXT DOT  OPR HLT

sum:    INT 4  STO 1  STO 0                     ; array, length, index, sum
next:   LOD 3  LOD 0 LOD 2 OPR ADD EXT GET  OPR ADD  STO 3
        INC 2 1  LOD 2 LOD 1 OPR LT  JNZ @next
        LOD 3  OPR RET
