"""Files in and out. `notes/formats.md` describes each one."""
