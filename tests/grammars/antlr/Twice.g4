grammar Twice;

// The second X of each group is never taken.
start : (X | first+=X | first+=Y)* ';' (second+=Y | X | second+=X)* EOF ;

X : 'x' ;
Y : 'y' ;
