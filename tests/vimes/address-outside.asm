LIT -1
EXT GET ;! fault outside the memory
