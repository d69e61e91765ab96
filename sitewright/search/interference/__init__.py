"""Coverage under interference: exact SINR, and a search over sites, aims, powers and channels."""
