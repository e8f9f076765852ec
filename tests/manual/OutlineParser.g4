parser grammar OutlineParser;
options { tokenVocab = OutlineLexer; }

outline : items+=item* EOF ;
item
    : TITLE NEWLINE                                         # Title
    | {this.nextIs("done")}? WORD words+=WORD+ NEWLINE      # Done
    | words+=WORD+ NEWLINE (INDENT parts+=item+ DEDENT)?    # Open
    ;
