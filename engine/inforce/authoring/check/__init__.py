"""`inforce check`: finds mistakes in every version of the rules, and runs the worked examples."""
