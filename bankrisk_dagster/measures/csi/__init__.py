"""The comprehensive stability indicator (Powell and Vo)."""
