"""Keep a Snakemake run sound: its lock, its reruns, and the frame around each job."""
