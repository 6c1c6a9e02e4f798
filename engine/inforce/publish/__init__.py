"""Reports, proposals and the site: the same findings, laid out for people."""
