"""The workbench: pages in the browser, over the marts and the inputs that people save."""
