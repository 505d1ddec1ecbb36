"""How far annotators agree, where they differ, and their consensus."""
