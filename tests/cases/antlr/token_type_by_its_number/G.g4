grammar G; s: A A EOF; A: 'a'; B: 'b' -> type(1);
