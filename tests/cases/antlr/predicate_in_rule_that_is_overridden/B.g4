grammar B; b: {ready()}? 'k' | 'j';
