"""The `sitewright` command."""
