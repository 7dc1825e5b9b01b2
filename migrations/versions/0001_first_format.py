"""Format 1: designs, their provenance, and the design that answers each request."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "meta",
        sa.Column("key", sa.Text, primary_key=True),
        sa.Column("value", sa.Text, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "sources",
        sa.Column("method", sa.Text, primary_key=True),
        sa.Column("citation", sa.Text, nullable=False),
    )
    op.create_table(
        "designs",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("n", sa.Integer, nullable=False),
        sa.Column("m", sa.Integer, nullable=False),
        sa.Column("orthogonal", sa.Integer, nullable=False),
        sa.Column("second_order", sa.Integer, nullable=False),
        sa.Column("rho_max", sa.REAL, nullable=False),
        sa.Column("rho2", sa.REAL, nullable=False),
        sa.Column("discrepancy", sa.REAL, nullable=False),
        sa.Column("min_distance", sa.REAL, nullable=False),
        sa.Column("family", sa.Text, nullable=False),
        sa.Column("searched", sa.Integer, nullable=False),
        sa.Column("method", sa.Text, sa.ForeignKey("sources.method"), nullable=False),
        sa.Column("recipe", sa.Text, nullable=False),
        sa.Column("file", sa.Text, nullable=False),
        sa.Column("file_row", sa.Integer, nullable=False),
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("checksum", sa.Integer, nullable=False),
        sa.CheckConstraint("m between 1 and n - 1", name="size"),
    )
    op.create_index("ix_designs_n_m", "designs", ["n", "m"])
    op.create_table(
        "ingredients",
        sa.Column("design_id", sa.Text, sa.ForeignKey("designs.id"), primary_key=True),
        sa.Column("role", sa.Text, primary_key=True),
        sa.Column("ingredient_id", sa.Text, sa.ForeignKey("designs.id"), nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "run_sizes",
        sa.Column("n", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("widest_m", sa.Integer, nullable=False),
        sa.Column("widest_id", sa.Text, sa.ForeignKey("designs.id"), nullable=False),
        sa.Column("published_m", sa.Integer),
        sa.Column("upper_bound", sa.Integer, nullable=False),
        sa.Column("checksum", sa.Integer, nullable=False),
        sa.CheckConstraint("widest_m between 1 and upper_bound", name="width"),
    )
    op.create_table(
        "answers",
        sa.Column("n", sa.Integer, sa.ForeignKey("run_sizes.n"), primary_key=True),
        sa.Column("kind", sa.Text, primary_key=True),
        sa.Column("m_from", sa.Integer, primary_key=True),
        sa.Column("m_to", sa.Integer, nullable=False),
        sa.Column("design_id", sa.Text, sa.ForeignKey("designs.id"), nullable=False),
        sa.CheckConstraint("m_from between 1 and m_to", name="range"),
        sqlite_with_rowid=False,
    )
    op.execute("insert into meta (key, value) values ('format_version', '1')")
