grammar Calc;
import Words;

program : statement* EOF ;
statement
    : type='let' crate=NAME '=' span=expr ';'       # Let
    | 'print' values+=expr (',' values+=expr)* ';'  # Print
    | 'show' '!'? self ';'                          # Print
    ;
self : NAME ;
expr
    : <assoc=right> left=expr '^' right=expr  # Power
    | '-' expr                                # Negate
    | expr op=('*' | '/') expr                # Product
    | expr ('+' | '-') expr                   # Sum
    | '(' NAME ')' expr                       # Cast
    | '(' expr ')'                            # Paren
    | (NAME | NUMBER)                         # Atom
    ;

NUMBER : [0-9]+ ;
