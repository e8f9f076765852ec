grammar B; options { superClass = Base; } b: 'k';
