lexer grammar TextLexer;
options { caseInsensitive = true; }
tokens { STRING }

OPEN : '{' -> pushMode(CODE) ;
TEXT : ~'{'+ ;

mode CODE;
CLOSE : '}' -> popMode ;
IF    : 'if' ;
NAME  : [a-z]+ ;
BLANK : ' ' -> skip ;
QUOTE : '"' -> more, pushMode(QUOTED) ;

mode QUOTED;
END  : '"' -> type(STRING), popMode ;
REST : . -> more ;
