grammar Parse;

start : {this.parse()}? . EOF ;

LETTER : [a-z] ;
