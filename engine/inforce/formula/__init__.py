"""The formula language: tokenizer, parser, expression tree, functions, units, type checker and printer."""
