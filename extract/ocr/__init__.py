"""Page images to words with boxes, offline, with the networks that ship in RapidOCR."""
