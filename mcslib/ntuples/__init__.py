"""Users' ROOT files: layouts, reading and writing."""
