-module(primes).
-export([main/1]).

main([Limit]) -> io:format("~b~n", [count(list_to_integer(Limit), 0)]).

count(1, Count) -> Count;
count(N, Count) ->
    case is_prime(N, 2) of
        true -> count(N - 1, Count + 1);
        false -> count(N - 1, Count)
    end.

is_prime(N, Divisor) when Divisor * Divisor > N -> true;
is_prime(N, Divisor) when N rem Divisor =:= 0 -> false;
is_prime(N, Divisor) -> is_prime(N, Divisor + 1).
