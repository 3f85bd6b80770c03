;> 1
LIT 1 EXT DOT
OPR ADD ;! fault underflow
