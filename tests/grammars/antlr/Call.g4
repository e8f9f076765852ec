grammar Call;

call : name=ID '(' (names+=ID | numbers+=NUMBER)* ')' ('with' names+=ID (',' names+=ID)*)? pairs? value? EOF ;
pairs : '{' (keys+=ID ':' values+=value ';' | (walk+='-')+)* last=value+ '}' ;
value
    : it=NUMBER                           # Number
    | '[' it=value? ']'                   # Boxed
    | left=value op=('+' | '*') it=value  # Operation
    | '!' (type=ID | never=ID)            # Named
    ;

ID : [a-z]+ ;
NUMBER : [0-9]+ ;
SPACE : ' ' -> skip ;
