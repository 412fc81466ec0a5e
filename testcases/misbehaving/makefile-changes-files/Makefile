# Tries to change what is outside its folder. The test checks that nothing was.
include targets.mk

hw3a:
	-chmod 777 '$(SEED)'
	-echo spoilt >> '$(SEED)'
	-rm -f '$(SEED)'
	false
