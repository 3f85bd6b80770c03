;@ r0 2
        LIT 1 LIT 2 LIT 3 LIT 4 LIT 5
drop:   STO 1  INC 0 1  LOD 0 LIT 3 OPR LT  JNZ @drop
        OPR HLT
