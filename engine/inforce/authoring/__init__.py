"""The commands for rule authors: init, draft, check and upgrade."""
