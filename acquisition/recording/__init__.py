"""Recording: device clocks, the journal, sealing, recovery and quality warnings."""
