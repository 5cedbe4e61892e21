"""Wells as people save them: the table of wells, LAS logs, checkshots and deviation surveys."""
