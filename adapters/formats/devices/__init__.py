"""The formats of Holter recorders, chest straps and wristbands."""
