"""Many records through one plan, into a results folder. A record that fails becomes a note, and the rest go on."""
