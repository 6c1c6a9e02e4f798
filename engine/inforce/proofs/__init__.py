"""The prover, and the only package that uses z3: equivalence of formulas, and gaps and overlaps between cases.

`formulas` and `operators` translate a type-checked formula to z3 terms, and `solver` asks z3 for values that break a
claim. If there are none, the claim is proved. If there are some, a second search looks for a realistic counter-example.
If neither succeeds, the answer is "undecided". `equivalence` asks this about two formulas, and `cases` about a
variable's conditions. No data is read. z3 is not thread-safe, so hold `solver.Z3_LOCK` while any term is alive.
"""
