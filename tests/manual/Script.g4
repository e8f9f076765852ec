grammar Script;

program   : statement* EOF ;
statement : 'let' name=NAME '=' value=expr ';'              # Let
          | 'print' values+=expr (',' values+=expr)* ';'    # Print
          ;
expr      : expr '*' expr                                   # Product
          | expr '+' expr                                   # Sum
          | NAME                                            # Variable
          | NUMBER                                          # Number
          ;

NAME   : [a-z]+ ;
NUMBER : [0-9]+ ;
SPACE  : [ \t\r\n]+ -> skip ;
