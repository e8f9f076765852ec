grammar G; options { superClass = Base; } s: {this.isNew()}? ID EOF; ID: [a-z]+; N: [0-9]+; WS: [ \n]+ -> skip;
