"""Reading Nextflow scripts and configs without running them."""
