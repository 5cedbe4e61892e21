"""Text tables as people save them. `reader.read_table` takes a file through these steps:

1. `lines`: decode the file, find its separator, and split each line into cells.
2. `body`: tell the rows of data from the header above and the footer below.
3. `titles`: give each column its title. `words` knows what titles mean.
4. `cells`: turn the cells of a column into numbers, when that column is asked for.

LAS names its own header, titles and rows, so `las` stands in for steps 2 and 3.
"""
