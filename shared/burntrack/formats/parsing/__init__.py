"""Text handling that all readers share: encodings, tables, CCSDS keywords, numbers, angles and times."""
