"""The default method: boosted spotting, and naming by elastic matching and random convolutions."""
