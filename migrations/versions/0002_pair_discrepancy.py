"""Format 2: each design's pair discrepancy, and what is wrong with each answer, if anything.

The new columns start empty. `olhdb.store.migration.migrate` measures the designs and fills them.
"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("designs", sa.Column("pair_discrepancy", sa.REAL))
    op.add_column("answers", sa.Column("flaw", sa.Text))
    op.execute("update meta set value = '2' where key = 'format_version'")
