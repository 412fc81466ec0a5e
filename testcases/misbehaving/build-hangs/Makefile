# Never finishes.
hw3a:
	sleep 60
