"""Questions put to the published marts."""
