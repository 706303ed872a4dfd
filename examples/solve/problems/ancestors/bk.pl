mother(ada,ben).
mother(cleo,dan).
mother(eve,finn).
father(ben,cleo).
father(dan,eve).
father(gus,ben).

parent(X,Y) :- mother(X,Y) ; father(X,Y).
