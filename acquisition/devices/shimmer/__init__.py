"""Shimmer3 and Shimmer3R units running LogAndStream."""
