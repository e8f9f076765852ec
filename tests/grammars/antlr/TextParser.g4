parser grammar TextParser;
options { tokenVocab = TextLexer; }

page : (TEXT | tag)* EOF ;
tag  : '{' (IF NAME | ~(IF | '}')*) '}' ;
