// A tag ends with an empty token, and `#` means one thing inside it and another outside.
lexer grammar TagLexer;

A       : 'a' ;
B       : 'b' ;
WORD    : [à-ÿ]+ ;
OPEN    : '<' -> pushMode(TAG) ;
SPACE   : [ \n] -> skip ;
COMMENT : '#' ~'\n'* -> channel(HIDDEN) ;

mode TAG;
NUMBER : [0-9]+ ;
SIGN   : '#' -> skip ;
CLOSE  : -> popMode ;
