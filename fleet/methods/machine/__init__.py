"""Design-stage reliability of a rotating electrical machine (OST 1 00151-88).

Numbers in brackets are the standard's formulas. Risks are carried as cumulative hazards, −ln P, which add up in
series and keep their digits where P itself would round to 1.
"""
