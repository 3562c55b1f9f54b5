"""The link to Excel: cell functions, buttons, VBA and set-up."""
