# Declaring an argument's name does not hide the argument.
#@ args 4
DEF MAIN 1
DECLARE ARG_0
LOADV ARG_0
PRINT #> 4
LOAD 0
RETURN
END
