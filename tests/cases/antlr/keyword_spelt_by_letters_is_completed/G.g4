grammar G; s: (GET | PUT) EOF; GET: G E T; PUT: P U T; fragment G: [gG]; fragment E: [eE]; fragment T: [tT]; fragment P: [pP]; fragment U: [uU];
