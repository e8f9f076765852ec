parser grammar AnyParser;
options { tokenVocab = AnyLexer; }

tokens_ : .* EOF ;
