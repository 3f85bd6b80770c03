DEF main 0 #! E055 rename `main`
LOAD 0
RETURN
END
