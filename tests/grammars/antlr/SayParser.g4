parser grammar SayParser;
options { tokenVocab = SayLexer; }

program : (SAY (ID | STR) SEMI)* EOF ;
