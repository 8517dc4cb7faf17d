"""What printed words mean: amounts, dates, titles and headings."""
