"""GestureKeeper (Sideridis, Zacharakis, Tzagkarakis and Papadopouli) and its random forest."""
