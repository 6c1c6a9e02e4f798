"""Users' files and frames to validated, exactly encoded tables."""
