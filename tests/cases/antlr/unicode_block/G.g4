grammar G; s: W EOF; W: [\p{InHiragana}]+;
