"""Reading the files that labs already have."""
