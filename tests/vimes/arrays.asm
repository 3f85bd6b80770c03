;> 42 0 0 1
; A callee writes its caller's array. Its own array is freed, and is clear the next time.
        LIT 3 EXT ARR STO 0
        LOD 0 CAL poke  LOD 0 LIT 2 OPR ADD EXT GET EXT DOT
        CAL own STO 1  CAL own  LOD 1 OPR EQ EXT DOT  OPR HLT
poke:   STO 0  LIT 42  LOD 0 LIT 2 OPR ADD  EXT SET  OPR RET
own:    LIT 30 EXT ARR STO 0  LOD 0 EXT GET EXT DOT STO 1  LIT 9 LOD 0 EXT SET  LOD 0  OPR RET
