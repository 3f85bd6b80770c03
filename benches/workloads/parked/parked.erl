-module(parked).
-export([main/1]).

main([Argument]) ->
    Threads = list_to_integer(Argument),
    Main = self(),
    Arrived = atomics:new(1, []),
    start(Threads, fun() -> park(Main, Arrived, Threads) end),
    receive Count -> io:format("~b~n", [Count]) end.

start(0, _) -> ok;
start(Left, Park) ->
    spawn(Park),
    start(Left - 1, Park).

%% The last process to arrive tells main.
park(Main, Arrived, Threads) ->
    case atomics:add_get(Arrived, 1, 1) of
        Threads -> Main ! Threads;
        _ -> ok
    end,
    receive never -> ok end.
