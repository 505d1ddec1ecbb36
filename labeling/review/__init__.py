"""Help for the annotator: movements to snap to, suggestions and their review."""
