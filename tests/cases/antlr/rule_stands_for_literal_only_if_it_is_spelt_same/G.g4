grammar G; s: (x | y) EOF; x: A; y: 'a'; A: '\u0061';
