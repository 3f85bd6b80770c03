-module(trees).
-export([main/1]).

main([Rounds, Depth]) ->
    io:format("~b~n", [rounds(list_to_integer(Rounds), list_to_integer(Depth), 0)]).

rounds(0, _, Nodes) -> Nodes;
rounds(Left, Depth, Nodes) -> rounds(Left - 1, Depth, Nodes + count(build(Depth))).

%% The compiler makes every leaf the same constant, so this allocates half as many nodes as the
%% other languages do.
build(0) -> {nil, nil};
build(Depth) -> {build(Depth - 1), build(Depth - 1)}.

count({nil, nil}) -> 1;
count({Left, Right}) -> 1 + count(Left) + count(Right).
