"""The ITU's SNS databases, turned into the native tables (docs/itu-files.md)."""
