# Has make read the seed.
include targets.mk

hw3a:
	cat '$(SEED)'
	echo '#!/bin/sh' > $@
