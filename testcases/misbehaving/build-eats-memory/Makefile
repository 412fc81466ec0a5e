# Has `tail` hold one enormous line.
hw3a:
	(head -c 500000000 /dev/zero; sleep 60) | tail -n 1
