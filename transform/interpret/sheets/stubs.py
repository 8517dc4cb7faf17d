"""Which of a table's columns have its marks and labels, where the headings do not settle it."""

from transform.interpret.sheets.blocks import Block, is_mark
from transform.mapping.vocabulary import kinds_of

_SAMPLE = 40  # rows


def settle_stubs(block: Block) -> None:
    """A column headed "Ref." may hold marks or labels. Of labels in two languages, the form's own words count."""
    columns = list(zip(*(row.texts for row in block.rows[:_SAMPLE]), strict=False))
    for position in [p for p, caption in block.captions.items() if caption.aside == "reference" and columns]:
        texts = list(filter(None, columns[position]))
        is_marks = 2 * sum(is_mark(text) and not text[0].isdecimal() for text in texts) > len(texts)
        if is_marks and "mark" not in block.stubs and position < max(block.captions):
            block.stubs["mark"] = position
            del block.captions[position]
        elif 2 * sum(bool(kinds_of(text)) for text in texts) > len(texts):
            block.stubs["label"] = position
            del block.captions[position]
    taken = {*block.captions, *(position for name, position in block.stubs.items() if name != "label")}
    worded = [
        position
        for position, texts in enumerate(columns)
        if position not in taken and 2 * sum(len(text) > 4 and not is_mark(text) for text in texts) > len(texts)
    ]
    if len(worded) > 1:
        known = {position: sum(bool(text and kinds_of(text)) for text in columns[position]) for position in worded}
        best = max(worded, key=known.__getitem__)
        if known[best] > known.get(block.stubs.get("label", worded[0]), _SAMPLE):
            block.stubs["label"] = best
