"""The blueprints, and what does the work of the low-oxygen one."""
