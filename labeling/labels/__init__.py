"""Labels, their files and their vocabulary."""
