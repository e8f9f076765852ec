lexer grammar SayLexer;

SAY : 'say' ;
SEMI : ';' ;
ID : [a-z]+ ;
QUOTE : '"' -> more, pushMode(STRING) ;
SPACE : ' ' -> skip ;

mode STRING;
STR : '"' -> popMode ;
ESCAPE : '\\' [n"\\] -> more ;
CHARACTER : ~["\\\n] -> more ;
