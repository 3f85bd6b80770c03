;> 11 10 110
        CAL first EXT DOT  CAL second EXT DOT  CAL third EXT DOT  OPR HLT
first:  INC 0 1
second: INC 0 10  LOD 0  OPR RET
third:  INC 0 100  JMP @second
