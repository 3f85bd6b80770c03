;> 5 15 14 12 3 5000000000
0 5  9 1
LIT GE  ext dot;no blank before this comment
LIT
    here EXT 1
LIT 12 here: EXT DOT
LIT 1 LIT 2 CAL ADD  EXT DOT
LIT 5000000000 EXT DOT  JMP @the-end?
ADD: OPR ADD  OPR RET           ; a label may have a name from the tables
the-end?:
