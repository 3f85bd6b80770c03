LIT -1
EXT GET ;! fault index -1
