grammar G; s: 'a'..'z' EOF;
