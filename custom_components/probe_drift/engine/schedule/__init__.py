"""When each probe is next due. It knows nothing of what is measured."""
