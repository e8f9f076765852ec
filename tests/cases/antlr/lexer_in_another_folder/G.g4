parser grammar G; options { tokenVocab = L; } s: A EOF;
