"""The table builder: words with boxes, from any reader, to the lines of statements."""
