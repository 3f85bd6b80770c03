-module(fib).
-export([main/1]).

main([N]) ->
    start(list_to_integer(N)),
    io:format("~b~n", [result()]).

start(N) ->
    Parent = self(),
    spawn(fun() -> Parent ! fib(N) end).

result() ->
    receive Value -> Value end.

fib(N) when N < 2 -> N;
fib(N) ->
    start(N - 1),
    start(N - 2),
    result() + result().
