"""On the host, between generations: what each lane is to do next."""
