loop: LIT 1
loop: LIT 2 #! E032 defined twice
LTI 3 #! E010 did you mean `LIT`
OPR ADDD #! E010 did you mean `ADD`
EXT 9 #! E010 takes one of AST
JMP @lop #! E030 did you mean `loop`
CAL nowhere #! E030 `nowhere:`
LIT 1x #! E006 invalid number
LIT −1 #! E004 typographic minus
// a remark #! E005 write `;`
LIT OPR #! E022 operand that `LIT` lacks
INC 0 #! E060 cut off
