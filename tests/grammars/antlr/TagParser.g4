parser grammar TagParser;
options { tokenVocab = TagLexer; }

text : (A B | OPEN NUMBER+ CLOSE | WORD)* EOF ;
