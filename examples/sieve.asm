; Counts the primes below the first argument.

        INT 4                                   ; limit, sieve, candidate, count
        LIT 1 EXT ARG  STO 0
        LOD 0 EXT ARR  STO 1
        LIT 2 STO 2
next:   LOD 2 LOD 0 OPR LT  JZ @done
        LOD 1 LOD 2 OPR ADD EXT GET  JNZ @skip
        INC 3 1
        LOD 1 LOD 0 LOD 2  CAL strike
skip:   INC 2 1  JMP @next
done:   LOD 3  EXT DOT  OPR HLT

; Takes a sieve, its length and a prime, and marks the prime's multiples.
strike: INT 4  STO 2 STO 1 STO 0                ; sieve, length, prime, multiple
        LOD 2 LOD 2 OPR MUL  STO 3
mark:   LOD 3 LOD 1 OPR LT  JZ @return
        LIT 1  LOD 0 LOD 3 OPR ADD  EXT SET
        LOD 3 LOD 2 OPR ADD  STO 3  JMP @mark
return: OPR RET
