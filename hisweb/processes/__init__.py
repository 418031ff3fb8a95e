"""The processes of a site: the web server, the workers and the scheduler, and the one that keeps them running."""
