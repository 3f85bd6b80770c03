#> 31 -2
// Keywords ignore letter case, and a comment needs no blank before it.
def MAIN 0//no arguments
	loadv  größe
	DECLARE größe   # late, and in the middle of a statement
	Load 0x1F
	assign#done
	LOADV größe
	PRINT
	LOAD -0b10
	PRINT
LOAD +0
RETURN
END