"""How a table was read, for the reports of fits and drafts."""

from piscary.field.account import Account, row_list
from piscary.present.document import Block, Bullets, Listing, Part

_MOST_LISTED = 20_000


def account_part(account: Account) -> Part:
    items = [*account.notes, *account.sentences(10)]
    blocks: list[Block] = [Bullets(items)] if items else []
    if account.rows:
        lines = (
            f"R{row_list([row], parts=account.parts)[1:]}: {reason}"
            + (f" (found {found})" if found else "")
            for (row, reason), found in sorted(account.rows.items())[:_MOST_LISTED]
        )
        scope = "Every row" if len(account.rows) <= _MOST_LISTED else "The first rows"
        blocks.append(Listing(f"{scope} left out", "\n".join(lines)))
    return Part("How the file was read", blocks)
