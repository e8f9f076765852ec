lexer grammar OutlineLexer;
options { superClass = OutlineLexerBase; }
tokens { INDENT, DEDENT }

NEWLINE : '\n' ' '* {this.startLine();} ;
TITLE : {getCharPositionInLine() == 0}? '#' ~'\n'* ;
WORD : [\p{L}#]+ ;
SPACE : ' ' -> channel(HIDDEN) ;
