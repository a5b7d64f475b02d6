"""Task tables, access reports and workbooks, to a plan."""
