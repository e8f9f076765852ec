grammar Lets;

program : stmts+=stmt* EOF ;
stmt    : 'let' name=NAME '=' value=expr ';' ;
expr    : lhs=expr '*' rhs=expr  # Mul
        | lhs=expr '+' rhs=expr  # Add
        | '(' expr ')'           # Paren
        | NUMBER                 # Number
        | NAME                   # Name
        ;

NAME    : [a-z]+ ;
NUMBER  : [0-9]+ ;
SPACE   : [ \t\r\n]+ -> skip ;
COMMENT : '//' ~[\r\n]* -> skip ;
