"""The balance measures of the karate paper, beside the standard measures of sway."""
