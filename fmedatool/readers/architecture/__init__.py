"""An architecture typed in sheets: components, their failure logic, and hazards."""
