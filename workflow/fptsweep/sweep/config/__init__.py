"""The config file, checked and expanded into rows."""
