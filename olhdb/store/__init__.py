"""The catalog on disk: the index, the Parquet files, their checksums and migration."""
