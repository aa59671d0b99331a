"""Plain Prolog: the WAM alone."""

import random

from .common import Workload, prolog


def nrev(rng: random.Random, scale: float) -> Workload:
    items = [rng.randrange(100) for _ in range(30)]
    return prolog("wam", items[-1], f"""
app([],L,L).
app([H|T],L,[H|R]) :- app(T,L,R).
rev([],[]).
rev([H|T],R) :- rev(T,S), app(S,[H],R).
main :- L = {items}, times({int(200_000 * scale)}, rev(L,_)), rev(L,[X|_]), say(X).
""")


def tak(rng: random.Random, scale: float) -> Workload:
    return prolog("wam", 9, f"""
tak(X,Y,Z,A) :- ( X =< Y -> A = Z
                ; X1 is X-1, Y1 is Y-1, Z1 is Z-1,
                  tak(X1,Y,Z,P), tak(Y1,Z,X,Q), tak(Z1,X,Y,R), tak(P,Q,R,A) ).
main :- times({int(8 * scale)}, tak(24,16,8,_)), tak(24,16,8,A), say(A).
""")


def queens(rng: random.Random, scale: float) -> Workload:
    return prolog("wam", 724, f"""
pick([X|T],X,T).
pick([H|T],X,[H|R]) :- pick(T,X,R).
clear([],_,_).
clear([Q|Qs],X,D) :- X =\\= Q+D, X =\\= Q-D, E is D+1, clear(Qs,X,E).
place([],Qs,Qs).
place(Free,Done,Qs) :- pick(Free,X,Rest), clear(Done,X,1), place(Rest,[X|Done],Qs).
board(Qs) :- place([1,2,3,4,5,6,7,8,9,10],[],Qs).
main :- times({int(8 * scale)}, board(_)), tally(board(_),N), say(N).
""")


def search_tree(rng: random.Random, scale: float) -> Workload:
    """One long deterministic run that makes garbage: it needs the collector."""
    count, state, keys = int(600_000 * scale), rng.randrange(1, 1000), set()
    start = state
    for _ in range(count):
        state = (state * 1103 + 12345) % 100_003
        keys.add(state % 20_000)
    return prolog("wam", len(keys), f"""
put(nil,K,t(nil,K,nil)).
put(t(L,V,R),K,T) :- ( K < V -> T = t(L1,V,R), put(L,K,L1)
                     ; K > V -> T = t(L,V,R1), put(R,K,R1)
                     ; T = t(L,V,R) ).
fill(0,_,T,T) :- !.
fill(N,S,T0,T) :- S1 is (S*1103+12345) mod 100003, K is S1 mod 20000,
                  put(T0,K,T1), M is N-1, fill(M,S1,T1,T).
size(nil,N,N).
size(t(L,_,R),A,N) :- B is A+1, size(L,B,C), size(R,C,N).
main :- fill({count},{start},nil,T), size(T,0,N), say(N).
""")
