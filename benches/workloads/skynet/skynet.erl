-module(skynet).
-export([main/1]).

-define(CHILDREN, 10).

main([Leaves]) ->
    start(0, list_to_integer(Leaves)),
    io:format("~b~n", [collect(1, 0)]).

start(First, Leaves) ->
    Parent = self(),
    spawn(fun() -> Parent ! sum(First, Leaves) end).

sum(First, 1) -> First;
sum(First, Leaves) ->
    Share = Leaves div ?CHILDREN,
    [start(First + Child * Share, Share) || Child <- lists:seq(0, ?CHILDREN - 1)],
    collect(?CHILDREN, 0).

collect(0, Sum) -> Sum;
collect(Left, Sum) ->
    receive Value -> collect(Left - 1, Sum + Value) end.
