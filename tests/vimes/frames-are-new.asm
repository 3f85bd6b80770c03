;> 0 0 7
; Variables read 0 in each call, with or without INT, and the caller's are kept.
        LIT 7 STO 0  CAL dirty  CAL dirty  LOD 0 EXT DOT  OPR HLT
dirty:  LOD 0 EXT DOT  LIT 9 STO 0  OPR RET
