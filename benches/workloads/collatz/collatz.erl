-module(collatz).
-export([main/1]).

main([Limit]) -> io:format("~b~n", [total(list_to_integer(Limit), 0)]).

total(0, Steps) -> Steps;
total(Start, Steps) -> total(Start - 1, steps(Start, Steps)).

steps(1, Steps) -> Steps;
steps(N, Steps) when N rem 2 =:= 0 -> steps(N div 2, Steps + 1);
steps(N, Steps) -> steps(3 * N + 1, Steps + 1).
