LIT 1
JZ -1 #! E061 middle of an instruction
CAL 99 #! E026 outside the program
