"""PDFs: every reader yields words with boxes, and one table builder turns those into lines."""
