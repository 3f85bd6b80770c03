top: LIT 1
LOD -1 #! W004 cannot be -1
ADD 0 #! W006 `OPR ADD`
OPR DOT #! W006 `EXT DOT`
JZ top #! W006 `JZ @top`
here: CAL @here #! W006 `CAL here`
