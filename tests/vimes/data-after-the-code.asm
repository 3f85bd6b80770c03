;> 6
LIT table  EXT DOT  OPR HLT
table: 99 -1 0
