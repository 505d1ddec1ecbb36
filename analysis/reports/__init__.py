"""Reports: what they say is built once, as a document, and written as HTML, PDF or XLSX."""
