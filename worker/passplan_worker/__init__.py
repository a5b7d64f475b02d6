"""Claims jobs, solves them and stores the result; and takes back the jobs of workers that died."""
