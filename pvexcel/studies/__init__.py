"""Questions asked of a project: sizing, cost, search, trade-offs and risk."""
