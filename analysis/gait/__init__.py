"""Counting and measuring strides with a sensor on the foot."""
