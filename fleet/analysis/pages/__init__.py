"""Each module gives the blocks of one analysis; `fleet.analysis.catalogue` lists them."""
