grammar G; s: ID* EOF; ID: [a-z]+; WS: ' ' -> Channel(HIDDEN);
