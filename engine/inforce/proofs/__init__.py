"""The prover, and the only package that uses z3: equivalence of formulas, and gaps and overlaps between cases.

`formulas` translates a variable to a z3 term that follows docs/meaning.md, and `solver` asks z3 for values that break a
claim. If there are none, the claim is proved. Three things keep a proof true. A definition is written out in place and
never asserted, so no two can contradict each other. It is written out only where `premises` says that every version
which can be met has that wording. And `unknowns` says of everything else only what holds for any data.

`equivalence` asks about two versions of a variable, and `cases` about a variable's conditions. No data is read.
z3 is not thread-safe, so hold `solver.Z3_LOCK` while any term is alive.
"""
