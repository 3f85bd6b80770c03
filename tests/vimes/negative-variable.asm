;> 1
LIT 1 EXT DOT
STO -1 ;! fault variable -1
