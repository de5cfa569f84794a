usage:
  mandatory-flags:
    desc: Install the fptsweep package beside Snakemake first. It brings all else.
    flags: --cores all
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
