"""What all routes of the API share. Their views are in the rooms."""
