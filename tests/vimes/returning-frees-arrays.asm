;@ fifo
;@ r0 50
again:  CAL large  INC 0 1  LOD 0 LIT 50 OPR LT  JNZ @again
        LOD 0  OPR HLT
large:  LIT 100000 EXT ARR STO 0  OPR RET
