grammar G; import B; s: b EOF; g: 'g';
