"""The physics. Arrays in, arrays out; nothing here imports the rest of Examiner."""
