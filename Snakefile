include: "workflow/Snakefile"


# An included file's default target is dropped, so this file needs its own.
rule default:
    default_target: True
    input:
        rules.all.input,
