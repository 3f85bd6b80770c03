; Ackermann's function, with a call for each of its three uses. Arguments: M, N.

        LIT 1 EXT ARG  LIT 2 EXT ARG  CAL ack  EXT DOT  OPR HLT

ack:    INT 2  STO 1  STO 0                     ; 0 is m, 1 is n
        LOD 0  JNZ @m-positive
        LOD 1 LIT 1 OPR ADD  OPR RET
m-positive:
        LOD 1  JNZ @n-positive
        LOD 0 LIT 1 OPR SUB  LIT 1  CAL ack  OPR RET
n-positive:
        LOD 0 LIT 1 OPR SUB
        LOD 0  LOD 1 LIT 1 OPR SUB  CAL ack
        CAL ack  OPR RET
