"""The problems that Section 1 of the paper reduces to duality. See `notes/applications.md`."""
