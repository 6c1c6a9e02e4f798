"""`inforce diff` and `inforce log`: redlines of what changed between two versions of the rules."""
