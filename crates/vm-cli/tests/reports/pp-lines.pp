LOAD 1 #! E051 outside any function
DEF MAIN 0
DECLARE A
DECLARE A #! E032 defined twice
LAOD 1 #! E010 did you mean `LOAD`
PRINT
; a remark #! E005 `#` or `//`
PRINT 5 #! E020 lines of their own
LOAD #! E020 `LOAD 12`
PRINT
LOAD 1 PRINT #! E012 a line of its own
PRINT
LOAD 2.5 #! E006 integer
PRINT
LOAD −1 #! E004 typographic minus
PRINT
LOAD 0
RETURN
LOAD 1 #! E051 without a verb
END
DEF COUNTLESS many #! E006 two arguments
END #! E051 lacks its `RETURN`
DEF ENDLESS 0
LOAD 0
RETURN #! E051 lacks its `END`
