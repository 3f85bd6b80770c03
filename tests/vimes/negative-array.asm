LIT -1
EXT ARR ;! fault negative size
