; The last address is usable, and the next reaches nothing of the machine's own.
LIT 7 LIT 4194303 EXT SET
LIT 4194303 EXT GET EXT DOT ;> 7
LIT 4194304 EXT SET ;! fault outside the memory
