"""Reading failure descriptions in English and Russian: their terms, their groups, and the codes that they suggest."""
