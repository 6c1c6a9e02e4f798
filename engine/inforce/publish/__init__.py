"""Output for readers: report files, amendment proposals, Word documents, typeset formulas and the website."""
