"""What is written for people to read: reports, review pages, workbooks and the generated docs."""
