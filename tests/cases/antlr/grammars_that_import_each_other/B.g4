grammar B; import G; b: 'b' g;
