"""What a rule author needs before a vote: checks, proofs and drafts."""
