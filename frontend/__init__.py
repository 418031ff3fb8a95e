"""What people see: pages, forms, figures and the report."""
