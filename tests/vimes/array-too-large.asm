LIT 2000000000
EXT ARR ;! fault out of memory
