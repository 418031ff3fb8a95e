"""Looking after a site's data: backups, and pruning."""
