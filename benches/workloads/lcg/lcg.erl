-module(lcg).
-export([main/1]).

main([Steps]) -> io:format("~b~n", [step(list_to_integer(Steps), 42)]).

step(0, X) -> X;
step(Left, X) -> step(Left - 1, (X * 3877 + 29573) rem 139968).
