FROM published_comparison ORDER BY paper, location, quantity, subject
