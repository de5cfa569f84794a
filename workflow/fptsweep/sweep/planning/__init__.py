"""How a study is cut into jobs, and what each of them needs."""
