// ANTLR takes the first reading that it finds. Switch Ordered off to see the other.
grammar Branches;

program : statement* EOF ;

statement
    : 'if' NAME 'then' statement ('else' statement)?   # If
    | 'print' NAME                                     # Print
    ;

NAME  : [a-z]+ ;
SPACE : [ \t\r\n]+ -> skip ;
