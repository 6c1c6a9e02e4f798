"""Rule files to frozen values; amendments, the timeline and its versions."""
