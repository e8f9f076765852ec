lexer grammar AnyLexer;
tokens { X }

T : '<>' {act();} ;
BANG : '!' {act();} -> type(A) ;
G : '>' ;
A : 'a' ;

mode INNER;
B : 'a' -> popMode ;
