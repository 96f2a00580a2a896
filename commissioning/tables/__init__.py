"""Tables as people save them: one reader for every file that the product imports."""
