"""Each route takes a Visit, asks `warehouse.workbench` for its content or its save, and names a template."""
