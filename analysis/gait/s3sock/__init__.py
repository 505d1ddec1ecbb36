"""The accelerometer-only method of the S³-Sock paper (Chang et al.)."""
