"""Where the book's lines may break."""

from docutils import nodes

from fdcourse.book.typography import tie


def test_units_and_punctuation_are_tied_and_code_is_left_alone():
    parts = [
        nodes.Text("At 20 °C, 5 cm and 3 marks, "),
        nodes.math("", "2 m"),
        nodes.Text("), then "),
        nodes.literal("", "7 % 2"),
        nodes.math("", "x"),
    ]
    paragraph = nodes.paragraph("", "", *parts)
    tie(paragraph)
    assert [child.astext() for child in paragraph] == [
        "At 20\xa0°C, 5\xa0cm and 3 marks, ",
        "2 m),",
        " then ",
        "7 % 2",
        "x",
    ]
    assert paragraph[1]["classes"] == ["unbroken"]
