"""History in hindsight: readings are gathered, archived, corrected with the offline model, and published."""
