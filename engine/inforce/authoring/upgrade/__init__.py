"""`inforce upgrade`: rewrites format 1 rule files as format 2, changing no result."""
