"""Text from users' files, made safe for a terminal."""


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in text)
