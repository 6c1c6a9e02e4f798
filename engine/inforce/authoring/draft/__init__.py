"""`inforce draft`: writes out the rules for editing, and derives an amendment from the edited copy."""
