"""Companies, their events and their links, from all sources."""
