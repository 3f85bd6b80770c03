LIT 1 STO 0
STO 0 ;! fault underflow
OPR HLT
