"""A printed table's columns, followed from page to page."""

from dataclasses import replace
from itertools import combinations
from statistics import median

from extract.grid import FIRST_FIGURE, Grid
from extract.reading import Box, Caption
from transform.interpret.table import Column

_SAME_PLACE = 6  # points
_MOST_COLUMNS = 12
_TAIL_ROWS = 2
_WORTH_OF_A_CAPTION = 100  # in points of displacement


_Pairs = list[tuple[Column, Column]]


def columns_of(grid: Grid) -> list[Column]:
    """Those of a table on one page, as yet without their captions."""
    columns = [Column.of(grid, FIRST_FIGURE + index, Caption()) for index in range(len(grid.spans))]
    for column, span in zip(columns, grid.spans, strict=True):
        column.left, column.right, column.is_numbering = span.left, span.right, span.is_numbering
    return columns


def crops_of(column: Column, grid: Grid) -> dict[int, Box]:
    """The place of each of its cells, blank ones included."""
    start = max((other.right + 0.5 for other in grid.spans if other.right <= column.left), default=0)
    crops = {}
    for index, row in enumerate(grid.rows):
        boxes = row.cells[column.position].box, *(cell.box for cell in row.cells), row.box
        _, top, _, bottom = next(filter(None, boxes))
        crops[index] = max(column.left - 12, start), top, column.right + 2, bottom
    return crops


def as_piece(column: Column, rows_before: int, origin: float) -> Column:
    """A page's column in the rows and the places of the whole table."""
    return replace(
        column,
        caption=Caption(aside="reference") if column.is_numbering else replace(column.caption),
        cells={rows_before + row: cell for row, cell in column.cells.items()},
        crops={rows_before + row: crop for row, crop in column.crops.items()},
        left=column.left - origin,
        right=column.right - origin,
    )


def joined(tracks: list[Column], pieces: list[Column], origin: float) -> list[Column]:
    """The columns so far with their pieces from the next page, left to right. That page begins at `origin`."""
    if not tracks or not pieces:
        return tracks or pieces
    if pairs := _tails(tracks, pieces):
        for track, piece in pairs:
            track.take(replace(piece, caption=Caption(), heading=""))
        return tracks
    pairs = _in_place(tracks, pieces) or _in_order(tracks[:_MOST_COLUMNS], pieces[:_MOST_COLUMNS])
    shift = median(piece.right - track.right for track, piece in pairs)
    is_guess = len(pieces) == 1 < len(tracks) and abs(shift) > 3 * _SAME_PLACE
    for track in tracks:
        track.left, track.right = track.left + shift, track.right + shift
    for track, piece in pairs:
        if is_guess and _likeness(track.caption, piece.caption) < 1:
            piece.cells = {row: cell._replace(is_sure=False) for row, cell in piece.cells.items()}
        before = tracks[tracks.index(track) - 1]
        if track is not tracks[0] and all(before is not other for other, _ in pairs):
            _keep_out_of(before.right + origin, piece)
        track.take(piece)
        track.left, track.right = min(track.left, piece.left), piece.right
    paired = [piece for _, piece in pairs]
    return sorted(tracks + [piece for piece in pieces if piece not in paired], key=lambda track: track.right)


def _keep_out_of(end: float, piece: Column) -> None:
    """A page seems to have no figure in the column before. Its dashes were taken for minuses, or its digits fused."""
    for row, cell in piece.cells.items():
        left, top, _, bottom = cell.box or (end, 0, end, 0)
        if cell.text[0] in "-−–—" and cell.text[1:] and left < end - 1:
            piece.cells[row] = cell._replace(text=cell.text[1:])
        elif left < end - (bottom - top):
            piece.cells[row] = cell._replace(is_sure=False)


def _tails(tracks: list[Column], pieces: list[Column]) -> _Pairs:
    """A last row or two, with each figure inside a column. So few show neither its edge nor which heading is its."""
    if any(len(piece.cells) > _TAIL_ROWS for piece in pieces) or all(
        len(track.cells) <= _TAIL_ROWS for track in tracks
    ):
        return []
    pairs = [(a, b) for a in tracks for b in pieces if a.left - 1 < b.left and b.right < a.right + 1]
    is_clear = len(pairs) == len(pieces) == len({track for track, _ in pairs}) == len({piece for _, piece in pairs})
    return pairs if is_clear else []


def _in_place(tracks: list[Column], pieces: list[Column]) -> _Pairs:
    """Where the pages are laid out alike. That outweighs one heading, which may be a blank neighbour's."""
    pairs = [(track, piece) for track in tracks for piece in pieces if abs(track.right - piece.right) < _SAME_PLACE]
    is_clear = len(pairs) == len({id(track) for track, _ in pairs}) == len({id(piece) for _, piece in pairs})
    likeness = [_likeness(track.caption, piece.caption) for track, piece in pairs]
    is_consistent = -1 not in likeness or (likeness.count(-1) == 1 and sum(likeness) > 0)
    return pairs if is_clear and is_consistent and len(pairs) == min(len(tracks), len(pieces)) else []


def _in_order(tracks: list[Column], pieces: list[Column]) -> _Pairs:
    """The pairing that keeps the order and best keeps the spacing, since a scan or a facing page is shifted."""

    def cost(pairs: _Pairs) -> float:
        shifts = [piece.right - track.right for track, piece in pairs]
        middle = median(shifts)
        weight = sum(min(len(track.cells), 3) + min(len(piece.cells), 3) for track, piece in pairs)  # against specks
        likeness = sum(_likeness(track.caption, piece.caption) for track, piece in pairs)
        distortion = 2 * sum(abs(shift - middle) for shift in shifts)
        return distortion + abs(middle) / 3 - 10 * weight - _WORTH_OF_A_CAPTION * likeness

    most = min(len(tracks), len(pieces))
    options = (
        list(zip(ours, theirs, strict=True))
        for count in ((most, most - 1) if 2 < most < 7 else (most,))
        for ours in combinations(tracks, count)
        for theirs in combinations(pieces, count)
    )
    return min(options, key=cost)


def _likeness(one: Caption, other: Caption) -> int:
    if one.contradicts(other) or (one.part and other.part and one.part != other.part):
        return -1
    if (one.aside and other.names_amounts) or (other.aside and one.names_amounts):
        return -1
    facts = ((getattr(one, name), getattr(other, name)) for name in ("part", "period", "year", "aside"))
    return int(any(ours and ours == theirs for ours, theirs in facts))
