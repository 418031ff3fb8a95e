"""What all routes of the API share. The routes themselves are in the rooms."""
