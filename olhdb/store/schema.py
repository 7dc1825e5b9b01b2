"""The tables of index.sqlite. A change here needs a revision in migrations/ and a new format.

Every constraint has a name, because Alembic's batch mode drops unnamed checks; and there are no
views, because they break its renaming of tables.
"""

import sqlalchemy as sa

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)

meta = sa.Table(
    "meta",
    metadata,
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("value", sa.Text, nullable=False),
    sqlite_with_rowid=False,
)

sources = sa.Table(
    "sources",
    metadata,
    sa.Column("method", sa.Text, primary_key=True),
    sa.Column("citation", sa.Text, nullable=False),
)

designs = sa.Table(
    "designs",
    metadata,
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
    sa.Column("pair_discrepancy", sa.REAL),
    sa.CheckConstraint("m between 1 and n - 1", name="size"),
    sa.Index(None, "n", "m"),
)

ingredients = sa.Table(
    "ingredients",
    metadata,
    sa.Column("design_id", sa.Text, sa.ForeignKey("designs.id"), primary_key=True),
    sa.Column("role", sa.Text, primary_key=True),
    sa.Column("ingredient_id", sa.Text, sa.ForeignKey("designs.id"), nullable=False),
    sqlite_with_rowid=False,
)

run_sizes = sa.Table(
    "run_sizes",
    metadata,
    sa.Column("n", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("widest_m", sa.Integer, nullable=False),
    sa.Column("widest_id", sa.Text, sa.ForeignKey("designs.id"), nullable=False),
    sa.Column("published_m", sa.Integer),
    sa.Column("upper_bound", sa.Integer, nullable=False),
    sa.Column("checksum", sa.Integer, nullable=False),
    sa.CheckConstraint("widest_m between 1 and upper_bound", name="width"),
)

answers = sa.Table(
    "answers",
    metadata,
    sa.Column("n", sa.Integer, sa.ForeignKey("run_sizes.n"), primary_key=True),
    sa.Column("kind", sa.Text, primary_key=True),
    sa.Column("m_from", sa.Integer, primary_key=True),
    sa.Column("m_to", sa.Integer, nullable=False),
    sa.Column("design_id", sa.Text, sa.ForeignKey("designs.id"), nullable=False),
    sa.Column("flaw", sa.Text),
    sa.CheckConstraint("m_from between 1 and m_to", name="range"),
    sqlite_with_rowid=False,
)
