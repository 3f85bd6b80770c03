-module(ring).
-export([main/1]).

%% This process takes place 1 and closes the ring.
main([Threads, Token]) ->
    Link = fun(Place, Next) -> spawn(fun() -> member(Place, Next) end) end,
    Second = lists:foldr(Link, self(), lists:seq(2, list_to_integer(Threads))),
    self() ! list_to_integer(Token),
    member(1, Second).

member(Place, Next) ->
    receive
        0 ->
            io:format("~b~n", [Place]),
            halt();
        Token ->
            Next ! Token - 1,
            member(Place, Next)
    end.
