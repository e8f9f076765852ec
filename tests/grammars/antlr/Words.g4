lexer grammar Words;

NUMBER  : 'overridden' ;
NAME    : [\p{L}_]+ ;
COMMENT : '/*' (COMMENT | .)*? '*/' -> channel(HIDDEN) ;
SPACE   : [ \t\r\n]+ -> skip ;
