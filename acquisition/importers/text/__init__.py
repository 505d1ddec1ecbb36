"""Users' text and spreadsheets as cells: encoding, separator and decimal mark."""
