grammar G; import B; s: b EOF; b: 'k';
