"""What the desk's pages show, made from a day's plan and its situation."""
