"""Size off-grid solar systems inside Excel."""
