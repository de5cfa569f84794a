"""From a config to points, shards and tables. Only this package knows results/."""
