again:
INT 1000 ;! fault out of memory
JMP @again
