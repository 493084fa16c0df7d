"""pH: glass electrodes, their boards and their buffers."""
