"""Shows that two versions of a variable differ, by running both in the engine.

`search` tries samples until one gives two results, and shrinks it. `invented` makes up small `sample`s of data, and
`worked` takes them from the rulebook's examples. `trial` lays out the two sets of rules and runs them.
"""
