"""What the tasks share: widgets, forms, dialogs, the workspace and the routes."""
