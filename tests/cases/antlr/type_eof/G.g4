grammar G; s: W* EOF; W: [a-z]+; Z: '\u001A' -> type(EOF);
